/* beatforge: ECG samples in; the labels of a recording, or its episodes, out.
 * Research software, not a medical device. The code is under the MIT licence.
 *
 * C99, with no heap. Models share nothing, so each may run in its own thread.
 */
#ifndef BEATFORGE_MODEL_H
#define BEATFORGE_MODEL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#include "sizes.h"

/* Put it anywhere. Its content is private, and it needs no closing. */
typedef union {
    unsigned char bytes[BF_MODEL_BYTES];
    uint64_t aligned;
    void *aligned_too;
} bf_model;

enum {
    BF_MODEL_OK = 0,
    BF_MODEL_ERROR_ARGUMENT = -1, /* a pointer is null */
    BF_MODEL_ERROR_RATE = -2,     /* fs is not from 50 to 20,000 Hz */
    BF_MODEL_ERROR_CLOSED = -3,   /* not begun, or finished, or called from its own callback */
    BF_MODEL_ERROR_SHORT = -4,    /* the recording lasts under a second */
    BF_MODEL_ERROR_SELF_TEST = -5
};

typedef enum {
    BF_MODEL_WINDOW,    /* one has been run, which stands for the signal from `time_ms` on */
    BF_MODEL_RECORDING, /* at the end, with the probabilities of all windows together */
    BF_MODEL_LABEL,     /* after that, once for each label of the recording */
    BF_MODEL_START,     /* of an episode. Both edges come once they are sure, and are dated back */
    BF_MODEL_END
} bf_model_kind;

typedef struct {
    bf_model_kind kind;
    uint32_t time_ms;
    int label;                  /* an index into bf_model_classes; -1 for the first two kinds */
    const float *probabilities; /* of each class, until the callback returns */
} bf_model_event;

typedef void (*bf_model_on_event)(const bf_model_event *event, void *context);

extern const char *const bf_model_classes[BF_MODEL_CLASSES];

/* Each of these returns BF_MODEL_OK, or an error above. */

/* Begins a recording at `fs` Hz, whatever the model held before. */
int bf_model_init(bf_model *model, double fs, bf_model_on_event on_event, void *context);

/* Takes `count` rows of BF_MODEL_LEADS values: in mV if BF_MODEL_IN_MV, and else in any unit. NaN
 * marks a missing one. The call that completes a window runs the network, and so takes long. */
int bf_model_write(bf_model *model, const float *rows, size_t count);

/* Reports the labels of the recording, or ends its episodes. */
int bf_model_finish(bf_model *model);

/* Checks the weights, the arithmetic and a short signal. It overwrites `scratch`. */
int bf_model_self_test(bf_model *scratch);

#ifdef __cplusplus
}
#endif

#endif
