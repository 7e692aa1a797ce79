/* The public calls, on a train of pulses. The Python tests compare whole recordings. */
#include "check.h"

enum { FS = 250, INTERVAL = 200, BEATS = 40, LENGTH = INTERVAL * BEATS };

typedef struct {
    int count, others;
    uint64_t samples[2 * BEATS];
    bf_event other[8];
} report;

static float ecg[LENGTH];
static bf_stream streams[2];

static void keep(const bf_event *event, void *context) {
    report *found = (report *)context;
    CHECK(found->count < 2 * BEATS && found->others < 8 && event->confidence <= 100);
    if (event->kind == BF_BEAT) {
        CHECK(event->label && strchr("NSVFQ", event->label));
        found->samples[found->count++] = event->sample;
    } else {
        found->other[found->others++] = *event;
    }
}

static report run(const float *samples, size_t chunk) {
    report found = {0};
    CHECK(bf_init(streams, FS, keep, &found) == BF_OK);
    for (size_t at = 0; at < LENGTH; at += chunk) CHECK(!bf_write(streams, samples + at, chunk));
    CHECK(bf_finish(streams) == BF_OK);
    return found;
}

static int count_right(const report *found) {
    int right = 0;
    for (int i = 0; i < found->count; i++)
        right += abs((int)(found->samples[i] % INTERVAL) - INTERVAL / 2) <= 3;
    return right;
}

static int is_same(const report *one, const report *other) {
    return one->count == other->count && !memcmp(one->samples, other->samples, sizeof one->samples);
}

static void chunks_leave_no_trace(void) {
    report whole = run(ecg, LENGTH), single = run(ecg, 1);
    CHECK(whole.count == BEATS && count_right(&whole) == BEATS && !whole.others);
    CHECK(is_same(&whole, &single));
}

static void streams_share_nothing_and_counts_are_as_floats(void) {
    report alone = run(ecg, 1), first = {0}, second = {0};
    CHECK(!bf_init(streams, FS, keep, &first) && !bf_init(streams + 1, FS, keep, &second));
    for (int i = 0; i < LENGTH; i++) {
        int16_t count = (int16_t)ecg[i];
        CHECK(!bf_write_i16(streams, &count, 1));
        CHECK(!bf_write(streams + 1, ecg + (i + 50) % LENGTH, 1));
    }
    CHECK(!bf_finish(streams) && !bf_finish(streams + 1));
    CHECK(is_same(&first, &alone) && second.count == BEATS && !count_right(&second));
}

static void an_outlier_costs_at_most_its_beat(void) {
    static float changed[LENGTH];
    const float values[] = {8388607, -3e38f, INFINITY, NAN};
    const int places[] = {0, 1, 7 * INTERVAL / 2, 20 * INTERVAL, LENGTH - 1};
    for (int i = 0; i < 4 * 5; i++) {
        memcpy(changed, ecg, sizeof ecg);
        changed[places[i / 4]] = values[i % 4];
        report found = run(changed, 1);
        CHECK(count_right(&found) >= BEATS - 1 && found.count <= BEATS && !found.others);
    }
}

static void missing_counts_are_an_unusable_stretch(void) {
    report found = {0};
    CHECK(!bf_init(streams, FS, keep, &found));
    for (int i = 0; i < LENGTH; i++) {
        int is_missing = i >= 10 * INTERVAL && i < 20 * INTERVAL;
        int16_t count = (int16_t)(is_missing ? BF_MISSING_I16 : ecg[i]);
        CHECK(!bf_write_i16(streams, &count, 1));
    }
    CHECK(!bf_finish(streams) && found.count == BEATS - 10 && found.others == 2);
    CHECK(found.other[0].kind == BF_UNUSABLE_START && found.other[1].kind == BF_UNUSABLE_END);
    CHECK(abs((int)found.other[0].sample - 10 * INTERVAL) < 10);
    CHECK(abs((int)found.other[1].sample - 20 * INTERVAL) < 10);
}

static void silence_is_asystole(void) {
    static float changed[LENGTH];
    for (int i = 0; i < LENGTH; i++) changed[i] = i < 30 * INTERVAL ? ecg[i] : ecg[0];
    report found = run(changed, 1);
    CHECK(found.count == 30 && found.others == 2);
    CHECK(found.other[0].kind == BF_ASYSTOLE_START && found.other[0].sample == found.samples[29]);
    CHECK(found.other[1].kind == BF_ASYSTOLE_END && found.other[1].sample == LENGTH);
    CHECK(!strcmp(bf_kind_name(found.other[1].kind), "asystole_end"));
}

static void write_again(const bf_event *event, void *error) {
    (void)event;
    *(int *)error = bf_write(streams, ecg, 1);
}

static void each_misuse_has_its_code(void) {
    int error = 0;
    CHECK(bf_init(NULL, FS, keep, NULL) == BF_ERROR_ARGUMENT);
    CHECK(bf_init(streams, FS, NULL, NULL) == BF_ERROR_ARGUMENT);
    CHECK(bf_init(streams, BF_MIN_FS - 1, keep, NULL) == BF_ERROR_RATE);
    const double refused[] = {NAN, INFINITY, -250, 0, 1e-310, 1e300, BF_MAX_FS + 0.001};
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++)
        CHECK(bf_init(streams, refused[i], keep, NULL) == BF_ERROR_RATE);
    CHECK(bf_write(streams, ecg, 1) == BF_ERROR_CLOSED);
    CHECK(bf_init(streams, FS, write_again, &error) == BF_OK);
    CHECK(bf_write(streams, NULL, 1) == BF_ERROR_ARGUMENT && !bf_write(streams, NULL, 0));
    CHECK(bf_write(streams, ecg, LENGTH) == BF_OK && error == BF_ERROR_BUSY);
    CHECK(bf_finish(streams) == BF_OK && bf_finish(streams) == BF_ERROR_CLOSED);
    CHECK(bf_write(streams, ecg, 1) == BF_ERROR_CLOSED);
    CHECK(bf_self_test(NULL) == BF_ERROR_ARGUMENT);
}

int main(void) {
    for (int i = 0; i < LENGTH; i++) ecg[i] = heartbeat(i % INTERVAL - INTERVAL / 2);
    CHECK(bf_self_test(streams) == BF_OK);
    chunks_leave_no_trace();
    streams_share_nothing_and_counts_are_as_floats();
    an_outlier_costs_at_most_its_beat();
    missing_counts_are_an_unusable_stretch();
    silence_is_asystole();
    each_misuse_has_its_code();
    puts("all checks hold");
    return 0;
}
