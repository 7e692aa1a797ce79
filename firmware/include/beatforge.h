/* beatforge: samples of one ECG lead in, labelled heartbeats out.
 * Research software, not a medical device.
 *
 * C99, with no heap. There is one stream, in static memory, so call these from one thread.
 */
#ifndef BEATFORGE_H
#define BEATFORGE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BF_MIN_FS 50
#define BF_MAX_FS 2000

typedef enum { BF_NETWORK, BF_QVAT } bf_detector;

/* Called from bf_push or bf_flush, at most 2.5 s of signal after the beat. `sample` counts from 0.
 * `label` is N, S, V, F or Q. It must not call into the library. */
typedef void (*bf_on_beat)(uint64_t sample, char label, void *context);

/* Begins a stream at `fs` Hz. Returns 0, or -1 if an argument is out of range. */
int bf_start(double fs, bf_detector detector, bf_on_beat on_beat, void *context);

/* Takes any number of samples, in any unit and either polarity. NaN marks a missing one. */
void bf_push(const float *samples, size_t count);

/* Reports the last beats. Further samples are ignored until the next bf_start. */
void bf_flush(void);

#ifdef __cplusplus
}
#endif

#endif
