#include "beatforge_model.h"

#include <math.h>
#include <string.h>

#include "constants.h"

#include "../src/arrays.c"

#if OWN_KERNELS
#include "../src/layers.c"

#include "../src/networks.c"

#include "../src/checksums.c"
#endif

/* ---- The resampler's kernel, the network and the self-test's signal ---- */

#include "tables.h"

/* ---- State ---- */

#define LEADS BF_MODEL_LEADS
#define CLASSES BF_MODEL_CLASSES
#define ONE ((int64_t)1 << 32) /* a sample at FS */
#define OPEN 0x6d6f646cu

typedef struct {
    uint32_t start_ms, end_ms;
    int length, gap, on; /* in windows: from its start to its latest, and since then */
} episode;

typedef struct {
    uint32_t mark; /* OPEN while it takes calls */
    bf_model_on_event on_event;
    void *context;
    int64_t step, position; /* of the next row in */
    float squeeze;          /* lobes of the kernel for each sample at FS */
    int reach;
    int64_t made, last_start; /* samples at FS */
    uint32_t windows;
    uint8_t has_begun[LEADS];
    float zero[LEADS], latest[LEADS];
    float sums[PENDING][LEADS], weights[PENDING]; /* of the samples that are not yet complete */
    float ring[LEADS][SIZE], lead[SIZE], level[SIZE], power[MOVING ? SIZE : 1];
    float totals[CLASSES], probabilities[CLASSES];
    episode episodes[CLASSES];
#if OWN_KERNELS
    machine engine;
#else
    float input[LEADS][SIZE];
#endif
} state;

typedef char the_state_fits[sizeof(state) <= sizeof(bf_model) ? 1 : -1];

/* ---- From a window to its logits ---- */

static void remove_wander(state *s, int lead, int64_t start, int count) {
    int first = (int)(start % SIZE);
    for (int i = 0; i < count; i++) s->lead[i] = s->ring[lead][(first + i) % SIZE];
    remove_baseline(s->level, s->lead, count, BASELINE_WIDTH);
}

static float gain_of(state *s, int64_t start, int count) {
    float energy = 0;
    if (BF_MODEL_IN_MV || MOVING) return 1;
    for (int lead = 0; lead < LEADS; lead++)
        remove_wander(s, lead, start, count), energy += dot(s->level, s->level, count);
    return 1 / (CREST * sqrtf(energy / (float)(count * LEADS)) + TINY);
}

static void divide_by_moving_level(state *s, int count) {
    for (int i = 0; i < count; i++) s->lead[i] = s->level[i] * s->level[i];
    moving_mean(s->power, s->lead, count, LEVEL_WIDTH);
    for (int i = 0; i < count; i++) s->level[i] /= sqrtf(larger(s->power[i], 0)) + TINY;
}

static void find_logits(state *s, int64_t start, int count, float *logits) {
    float gain = gain_of(s, start, count);
    for (int lead = 0; lead < LEADS; lead++) {
        remove_wander(s, lead, start, count);
        if (MOVING) divide_by_moving_level(s, count);
        for (int i = 0; i < SIZE; i++) {
            float value = i < count ? gain * s->level[i] : 0;
            value = clip(MOVING ? value : value / sqrtf(fabsf(value) + KNEE), -LIMIT, LIMIT);
#if OWN_KERNELS
            arena_of(&s->engine)[predictor.inputs->out + i * LEADS + lead] =
                quantized(predictor.inputs, value);
#else
            s->input[lead][i] = value;
#endif
        }
    }
#if OWN_KERNELS
    s->engine.net = &predictor, s->engine.layer = s->engine.position = 0;
    while (s->engine.net) advance(&s->engine);
    for (int c = 0; c < CLASSES; c++)
        logits[c] = real_value(&predictor, output_of(&s->engine, &predictor)[c]);
#else
    bf_model_network((const float(*)[LEADS][SIZE])s->input, (float(*)[CLASSES])logits);
#endif
    for (int c = 0; c < CLASSES; c++) logits[c] += offsets[c];
}

/* ---- From logits to events ---- */

static void tell(state *s, bf_model_kind kind, uint32_t time_ms, int label) {
    bf_model_event event = {kind, time_ms, label, s->probabilities};
    s->on_event(&event, s->context);
}

static void set_probabilities(state *s, const float *logits) {
    float top = logits[highest(logits, CLASSES)], total = 0;
    for (int c = 0; c < CLASSES; c++) total += expf(logits[c] - top);
    for (int c = 0; c < CLASSES; c++)
        s->probabilities[c] = EXCLUSIVE ? expf(logits[c] - top) / total : 1 / (1 + expf(-logits[c]));
}

static void close_episode(state *s, int label) {
    episode *e = &s->episodes[label];
    if (e->on) tell(s, BF_MODEL_END, e->end_ms, label);
    memset(e, 0, sizeof *e);
}

/* Breaks of under `shortest` windows are bridged, and what is then shorter still is dropped. */
static void follow(state *s, int label, int is_there, uint32_t time_ms) {
    episode *e = &s->episodes[label];
    if (is_there) {
        if (!e->length) e->start_ms = time_ms;
        e->length += e->gap + 1, e->gap = 0;
        if (!e->on && e->length >= SHORTEST) e->on = 1, tell(s, BF_MODEL_START, e->start_ms, label);
    } else if (e->length) {
        if (!e->gap++) e->end_ms = time_ms;
        if (e->gap >= SHORTEST) close_episode(s, label);
    }
}

static void run_window(state *s, int64_t start, int count) {
    float logits[CLASSES];
    uint32_t time_ms = s->windows++ ? (uint32_t)((s->last_start + start + SIZE) * 500 / FS) : 0;
    s->last_start = start;
    find_logits(s, start, count, logits);
    set_probabilities(s, logits);
    tell(s, BF_MODEL_WINDOW, time_ms, -1);
    for (int c = 0; c < CLASSES; c++) {
        s->totals[c] += logits[c];
        if (EPISODES) follow(s, c, logits[c] > 0, time_ms);
    }
}

static void end_episodes(state *s, uint32_t time_ms) {
    for (int c = 0; c < CLASSES; c++) {
        episode *e = &s->episodes[c];
        if (!e->on && e->length == (int)s->windows) e->on = 1, tell(s, BF_MODEL_START, 0, c);
        if (!e->gap) e->end_ms = time_ms;
        close_episode(s, c);
    }
}

static void label_recording(state *s) {
    for (int c = 0; c < CLASSES; c++) s->totals[c] /= (float)s->windows;
    set_probabilities(s, s->totals);
    tell(s, BF_MODEL_RECORDING, 0, -1);
    for (int c = 0; c < CLASSES && !EPISODES; c++)
        if (EXCLUSIVE ? c == highest(s->totals, CLASSES) : s->totals[c] > 0)
            tell(s, BF_MODEL_LABEL, 0, c);
}

/* ---- Resampling. Each row in adds to all the samples at FS that it reaches. ---- */

static void complete_sample(state *s) {
    int slot = (int)(s->made % PENDING), place = (int)(s->made++ % SIZE);
    for (int lead = 0; lead < LEADS; lead++)
        s->ring[lead][place] = s->sums[slot][lead] / s->weights[slot], s->sums[slot][lead] = 0;
    s->weights[slot] = 0;
    if (s->made >= SIZE && (s->made - SIZE) % HOP == 0) run_window(s, s->made - SIZE, SIZE);
}

static void spread_latest(state *s) {
    float lag = (float)(int32_t)((s->made * ONE - s->position) / 65536) / 65536;
    for (int slot = (int)(s->made % PENDING); lag < (float)s->reach; lag++, slot = (slot + 1) % PENDING) {
        float place = fabsf(lag) * s->squeeze * KERNEL_STEPS;
        int entry = (int)place;
        if (entry + 1 >= COUNT(kernel)) continue;
        float weight = kernel[entry] + (kernel[entry + 1] - kernel[entry]) * (place - (float)entry);
        s->weights[slot] += weight;
        for (int lead = 0; lead < LEADS; lead++) s->sums[slot][lead] += weight * s->latest[lead];
    }
    s->position += s->step;
}

static void take_latest(state *s, int64_t limit) {
    spread_latest(s);
    while (s->made < limit && (s->made + s->reach) * ONE <= s->position) complete_sample(s);
}

/* ---- The interface ---- */

int bf_model_init(bf_model *model, double fs, bf_model_on_event on_event, void *context) {
    state *s = (state *)model;
    if (!model || !on_event) return BF_MODEL_ERROR_ARGUMENT;
    memset(s, 0, sizeof *s);
    if (!(fs >= MIN_FS && fs <= MAX_FS)) return BF_MODEL_ERROR_RATE;
    s->on_event = on_event, s->context = context, s->step = (int64_t)(FS * (double)ONE / fs);
    s->squeeze = CUTOFF * smaller(1, (float)fs / FS), s->reach = (int)(LOBES / s->squeeze) + 1;
    for (s->position = -(s->reach * ONE / s->step) * s->step; s->position;) spread_latest(s);
    s->mark = OPEN;
    return BF_MODEL_OK;
}

int bf_model_write(bf_model *model, const float *rows, size_t count) {
    state *s = (state *)model;
    if (!model || (!rows && count)) return BF_MODEL_ERROR_ARGUMENT;
    if (s->mark != OPEN) return BF_MODEL_ERROR_CLOSED;
    for (s->mark = 0; count--; take_latest(s, INT64_MAX)) {
        for (int lead = 0; lead < LEADS; lead++, rows++) {
            if (!isfinite(*rows)) continue; /* the one before it stands in */
            if (!s->has_begun[lead]) s->has_begun[lead] = 1, s->zero[lead] = *rows;
            s->latest[lead] = *rows - s->zero[lead];
        }
    }
    s->mark = OPEN;
    return BF_MODEL_OK;
}

int bf_model_finish(bf_model *model) {
    state *s = (state *)model;
    if (!model) return BF_MODEL_ERROR_ARGUMENT;
    if (s->mark != OPEN) return BF_MODEL_ERROR_CLOSED;
    int64_t length = (s->position + ONE / 2) / ONE;
    s->mark = 0;
    if (length < FS) return BF_MODEL_ERROR_SHORT;
    while (s->made < length) take_latest(s, length);
    if (length < SIZE) run_window(s, 0, (int)length);
    else if (4 * (length - SIZE - s->last_start) >= HOP) run_window(s, length - SIZE, SIZE);
    if (EPISODES) end_episodes(s, (uint32_t)(length * 1000 / FS));
    label_recording(s);
    return BF_MODEL_OK;
}

/* ---- The self-test. Its expected values come from Python, and not from this code. ---- */

static void compare(const bf_model_event *event, void *holds) {
    if (event->kind != BF_MODEL_RECORDING) return;
    *(int *)holds = 1;
    for (int c = 0; c < CLASSES; c++)
        *(int *)holds &= fabsf(event->probabilities[c] - test_probabilities[c]) < TEST_TOLERANCE;
}

SMALL int bf_model_self_test(bf_model *scratch) {
    float row[LEADS];
    int holds = 0;
    if (bf_model_init(scratch, TEST_FS, compare, &holds)) return BF_MODEL_ERROR_ARGUMENT;
    for (int i = 0; i < TEST_ROWS; i++) {
        for (int lead = 0; lead < LEADS; lead++) row[lead] = test_beat[i % COUNT(test_beat)];
        bf_model_write(scratch, row, 1);
    }
    bf_model_finish(scratch);
#if OWN_KERNELS
    holds &= is_intact(&predictor, scratch->bytes);
    memset(scratch, 0, sizeof *scratch);
#endif
    return holds ? BF_MODEL_OK : BF_MODEL_ERROR_SELF_TEST;
}
