/* A sample is an int16 count. An event is its kind, sample, label and confidence, and the samples
 * written so far. */
#include "beatforge.h"
#include "board.h"

static bf_stream stream;
static uint32_t written;
static int16_t sample;

static void write_event(const bf_event *event, void *file) {
    uint32_t row[] = {event->kind, (uint32_t)event->sample, (uint32_t)event->label,
                      event->confidence, written};
    call(WRITE, (uint32_t)file, (uint32_t)row, sizeof row);
}

static int test_itself(void) { return bf_self_test(&stream); }
static int begin(double fs, uint32_t out) { return bf_init(&stream, fs, write_event, (void *)out); }
static int read_next(uint32_t in) { return !call(READ, in, (uint32_t)&sample, sizeof sample); }
static void write_next(void) { written++, bf_write_i16(&stream, &sample, 1); }
static void finish(void) { bf_finish(&stream); }
