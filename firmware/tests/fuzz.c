/* Seeded hostile signals through the write calls, at any rate and in any chunks. */
#include "check.h"

enum { LONGEST = 6000, KINDS = 9 };

static uint64_t seed, written, after_beat;
static int open_episodes[BF_EXTREME_TACHYCARDIA_END + 1];
static long events;

static uint32_t draw(uint32_t count) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(seed >> 33) % count;
}

static float any_float(void) {
    uint32_t bits = draw(1 << 16) << 16 | draw(1 << 16);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void check_event(const bf_event *event, void *context) {
    int kind = (int)event->kind;
    CHECK(!context && event->sample <= written && event->confidence <= 100);
    events++;
    if (kind == BF_BEAT) {
        CHECK(event->sample >= after_beat && event->label && strchr("NSVFQ", event->label));
        after_beat = event->sample + 1;
    } else if (kind % 2) {
        CHECK(open_episodes[kind]++ == 0);
    } else {
        CHECK(open_episodes[kind - 1]-- == 1);
    }
}

static void fill(float *out, size_t count, double fs) {
    float size = draw(3) ? 1 : any_float(), offset = draw(4) ? 0 : any_float();
    int kind = (int)draw(KINDS), period = 2 + (int)draw(draw(2) ? 40 : 400);
    for (int i = 0; i < (int)count; i++) {
        int at = (int)(i * 250 / fs);
        float noise = (float)draw(2001) - 1000;
        const float kinds[KINDS] = {any_float(),
                                    noise,
                                    NAN,
                                    0,
                                    i % period ? 0 : 1000,
                                    at / period % 2 ? 32767 : -32767,
                                    500 * sinf((float)at * 0.13f) + noise / 10,
                                    heartbeat(at % period - period / 2),
                                    heartbeat(at % 190 - 95) + (draw(300) ? 0 : any_float())};
        out[i] = offset + size * kinds[kind];
    }
}

static void run_round(bf_stream *stream) {
    static float samples[LONGEST];
    static int16_t counts[LONGEST];
    double fs = draw(2) ? BF_MIN_FS + draw(200000) / 1000.0 : BF_MAX_FS / (1 + draw(8000) / 999.0);
    written = after_beat = 0;
    CHECK(bf_init(stream, fs, check_event, NULL) == BF_OK);
    for (uint32_t parts = draw(8); parts; parts--) {
        size_t count = draw(draw(4) ? LONGEST : 20);
        fill(samples, count, fs);
        for (size_t i = 0; i < count; i++)
            counts[i] = (int16_t)(fabsf(samples[i]) < 32768 ? samples[i] : BF_MISSING_I16);
        for (size_t at = 0, chunk, as_counts = draw(2); at < count; at += chunk) {
            written += chunk = 1 + draw((uint32_t)(count - at));
            CHECK(!(as_counts ? bf_write_i16(stream, counts + at, chunk)
                              : bf_write(stream, samples + at, chunk)));
        }
    }
    CHECK(bf_finish(stream) == BF_OK);
    for (int kind = 0; kind <= BF_EXTREME_TACHYCARDIA_END; kind++) CHECK(!open_episodes[kind]);
}

int main(int argc, char **argv) {
    static bf_stream stream;
    CHECK(argc == 2);
    for (int round = 0; round < atoi(argv[1]); round++) seed = (uint64_t)round, run_round(&stream);
    printf("%ld events, all in order\n", events);
    return !events;
}
