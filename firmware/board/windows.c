/* A sample is a float for each lead. An event is its kind, time and label. */
#include "beatforge_model.h"
#include "board.h"

static bf_model model;
static float sample[BF_MODEL_LEADS];

static void write_event(const bf_model_event *event, void *file) {
    uint32_t row[] = {event->kind, event->time_ms, (uint32_t)event->label, 0, 0};
    call(WRITE, (uint32_t)file, (uint32_t)row, sizeof row);
}

static int test_itself(void) { return bf_model_self_test(&model); }
static int begin(double fs, uint32_t out) {
    return bf_model_init(&model, fs, write_event, (void *)out);
}
static int read_next(uint32_t in) { return !call(READ, in, (uint32_t)sample, sizeof sample); }
static void write_next(void) { bf_model_write(&model, sample, 1); }
static void finish(void) { bf_model_finish(&model); }
