/* The public calls, on a train of pulses. The Python tests compare whole recordings. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "beatforge.h"

#define CHECK(condition) \
    if (!(condition)) exit((fprintf(stderr, "line %d: %s\n", __LINE__, #condition), 1))

enum { FS = 250, INTERVAL = 200, BEATS = 40, LENGTH = INTERVAL * BEATS };

typedef struct {
    size_t count;
    uint64_t samples[2 * BEATS];
} beats;

static float ecg[LENGTH];

static float wave(int lag, float width) { return expf(-(float)(lag * lag) / (width * width)); }

static void keep(uint64_t sample, char label, void *context) {
    beats *found = (beats *)context;
    CHECK(found->count < 2 * BEATS && strchr("NSVFQ", label));
    found->samples[found->count++] = sample;
}

static beats run(bf_detector detector, size_t chunk) {
    beats found = {0};
    CHECK(bf_start(FS, detector, keep, &found) == 0);
    for (size_t at = 0; at < LENGTH; at += chunk) bf_push(ecg + at, chunk);
    bf_flush();
    bf_push(ecg, LENGTH); /* is ignored */
    return found;
}

static void finds_each_beat_in_chunks_of_any_size(bf_detector detector) {
    beats whole = run(detector, LENGTH), single = run(detector, 1);
    CHECK(whole.count == BEATS && single.count == BEATS);
    for (int i = 0; i < BEATS; i++) {
        CHECK(abs((int)whole.samples[i] - (INTERVAL / 2 + i * INTERVAL)) <= 3);
        CHECK(whole.samples[i] == single.samples[i]);
    }
}

int main(void) {
    for (int i = 0; i < LENGTH; i++) {
        int lag = i % INTERVAL - INTERVAL / 2;
        ecg[i] = 0.1f * wave(lag + 40, 8) + wave(lag, 4) + 0.2f * wave(lag - 60, 14);
    }
    CHECK(bf_start(BF_MIN_FS - 1, BF_NETWORK, keep, NULL) == -1);
    CHECK(bf_start(BF_MAX_FS + 1, BF_NETWORK, keep, NULL) == -1);
    finds_each_beat_in_chunks_of_any_size(BF_NETWORK);
    finds_each_beat_in_chunks_of_any_size(BF_QVAT);
    puts("all checks hold");
    return 0;
}
