/* beatforge: samples of one ECG lead in; labelled heartbeats and episodes out.
 * Research software, not a medical device. MIT licence.
 *
 * C99 or C++, with no heap. Streams share nothing, so each may run in its own thread.
 */
#ifndef BEATFORGE_H
#define BEATFORGE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- What the models of this release need. ---- */

#define BF_CODE_BYTES 20
#define BF_ROWS_BYTES 0
#define BF_ARENA_BYTES 1728
#define BF_CLASSIFIER_BYTES 170
#define BF_AF_BYTES 0
#define BF_HAS_VF 0

/* ---- Switches. Set one to 0 here, or for every file that includes this header. ---- */

#ifndef BF_WITH_NETWORK /* finds the beats; without it QVAT does, a threshold on the variance */
#define BF_WITH_NETWORK 1
#endif
#ifndef BF_WITH_CLASSIFIER /* without it every beat is Q, with a confidence of 0 */
#define BF_WITH_CLASSIFIER 1
#endif
#ifndef BF_WITH_AF /* atrial fibrillation, and noisy beats; needs the classifier */
#define BF_WITH_AF (BF_WITH_CLASSIFIER && BF_AF_BYTES)
#endif
#ifndef BF_WITH_VF /* ventricular fibrillation, and tachycardia whose beats are not told apart */
#define BF_WITH_VF BF_HAS_VF
#endif

/* ---- Streams. ---- */

#define BF_MIN_FS 50
#define BF_MAX_FS 2000
#define BF_MISSING_I16 INT16_MIN

#define BF_STREAM_BYTES                                                                      \
    (6240 + (BF_WITH_NETWORK || BF_WITH_CLASSIFIER || BF_WITH_VF ? BF_ARENA_BYTES : 1536) +  \
     (BF_WITH_CLASSIFIER ? 5600 + 6 * BF_CODE_BYTES + BF_CLASSIFIER_BYTES : 0) +             \
     (BF_WITH_CLASSIFIER ? BF_ROWS_BYTES : 0) +                                              \
     (BF_WITH_AF ? 320 + BF_AF_BYTES : 0) + (BF_WITH_VF ? 1040 : 0))

/* Put it anywhere. Its content is private, and it needs no closing. */
typedef union {
    unsigned char bytes[BF_STREAM_BYTES];
    uint64_t aligned;
    void *aligned_too;
} bf_stream;

enum {
    BF_OK = 0,
    BF_ERROR_ARGUMENT = -1, /* a pointer is null */
    BF_ERROR_RATE = -2,     /* fs is not from BF_MIN_FS to BF_MAX_FS */
    BF_ERROR_CLOSED = -3,   /* bf_init has not succeeded, or bf_finish has been called since */
    BF_ERROR_BUSY = -4,     /* called from the stream's own callback */
    BF_ERROR_SELF_TEST = -5
};

typedef enum {
    BF_BEAT,
    BF_AF_START,
    BF_AF_END,
    BF_VF_START,
    BF_VF_END,
    BF_UNUSABLE_START,
    BF_UNUSABLE_END,
    BF_ASYSTOLE_START, /* or a loose electrode: the signal cannot tell */
    BF_ASYSTOLE_END,
    BF_VT_START,
    BF_VT_END,
    BF_EXTREME_BRADYCARDIA_START,
    BF_EXTREME_BRADYCARDIA_END,
    BF_EXTREME_TACHYCARDIA_START,
    BF_EXTREME_TACHYCARDIA_END
} bf_kind;

/* A beat comes within 2.5 s of signal, from the first one on. An episode's start and end come once
 * they are sure, a few seconds later, and are dated back. So only events of one kind are in order.
 * No beat is reported while there may be VF, or until its end is sure. Unusable is 2 s without a
 * beat in a missing or noisy signal, or four noisy beats. */
typedef struct {
    bf_kind kind;
    uint64_t sample;    /* counted from 0 */
    char label;         /* of a beat: AAMI's N, S, V, F or Q (paced, or doubtful). Else 0 */
    uint8_t confidence; /* in that label, in percent. Else 0 */
    uint8_t paced;      /* 1 if a Q is paced, and not doubtful */
} bf_event;

/* Called from within bf_write, bf_write_i16 and bf_finish. */
typedef void (*bf_on_event)(const bf_event *event, void *context);

/* Such as "beat" or "af_start". */
const char *bf_kind_name(bf_kind kind);

/* Each of these returns BF_OK, or an error above. */

/* Begins a signal at `fs` Hz, whatever the stream held before. */
int bf_init(bf_stream *stream, double fs, bf_on_event on_event, void *context);

/* Take any number of samples, in any unit and either polarity. NaN, an infinity or BF_MISSING_I16
 * marks a missing one. The work is shared among the samples, so a call with one stays short. */
int bf_write(bf_stream *stream, const float *samples, size_t count);
int bf_write_i16(bf_stream *stream, const int16_t *samples, size_t count);

/* Reports the last beats, and ends every episode. */
int bf_finish(bf_stream *stream);

/* Checks the weights, the arithmetic and a short signal. It overwrites `scratch`. */
int bf_self_test(bf_stream *scratch);

#ifdef __cplusplus
}
#endif

#endif
