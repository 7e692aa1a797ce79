/* ---- The classifier's row for a beat: three traces, then the measures. ---- */

#define THE_USUAL (-1) /* in place of a beat's index */
#define LONGEST_PART (QRS_LENGTH > P_END - P_START ? QRS_LENGTH : P_END - P_START)

/* Of the QRS complex (part 0) or the P wave (part 1). Returns their count. */
static int slopes_of(float *slopes, state *s, int index, int part) {
    int start = part ? P_START : QRS_START, count = (part ? P_END : QRS_END) - start - 1;
    if (index == THE_USUAL) memcpy(slopes, USUAL(s).waveform + start, sizeof(float[LONGEST_PART]));
    else read_waveform(slopes, s, index, start, start + count + 1);
    for (int i = 0; i < count; i++) slopes[i] = slopes[i + 1] - slopes[i];
    return count;
}

static float unlikeness(state *s, const float *slopes, int index, int part) {
    float others[LONGEST_PART];
    int count = slopes_of(others, s, within(index, s->kept), part);
    return distance(slopes, others, count) / USUAL(s).size;
}

static void find_scatter(state *s) {
    float model[LONGEST_PART], apart[KEPT_BEATS];
    for (int part = 0; part < 2; part++) {
        slopes_of(model, s, THE_USUAL, part);
        for (int b = 0; b < s->kept; b++) apart[b] = unlikeness(s, model, b, part);
        USUAL(s).scatter[part] = weighted_mean(apart, USUAL(s).weights, s->kept, 0, ALL) + 1e-3f;
    }
}

static float *add_likeness(float *out, state *s, int index, int part) {
    float own[LONGEST_PART], model[LONGEST_PART];
    float size = USUAL(s).size, scatter = USUAL(s).scatter[part];
    int count = slopes_of(own, s, index, part);
    slopes_of(model, s, THE_USUAL, part);
    float own_norm = rms(own, count) / size + 1e-3f, model_norm = rms(model, count) / size + 1e-3f;
    *out++ = logf(unlikeness(s, model, index, part) / scatter + 0.1f) / 2;
    *out++ = logf(scatter / model_norm) / 4;
    *out++ = 1 - dot(own, model, count) / size / size / (float)count / (own_norm * model_norm);
    *out++ = logf(own_norm / model_norm);
    for (int lag = 1; lag <= 2; lag++)
        *out++ = logf(unlikeness(s, own, index - lag, part) / scatter + 0.1f) / 2;
    return out;
}

HELPER float change(const state *s, int index, int lag) {
    return USUAL(s).log_rr[index] - USUAL(s).log_rr[within(index - lag, s->kept)];
}

/* Small in any rhythm with a pattern. */
static float unrepeated_change(const state *s, int index) {
    float smallest = fabsf(change(s, index, 1));
    for (int lag = 2; lag <= 3; lag++) smallest = smaller(smallest, fabsf(change(s, index, lag)));
    return smallest;
}

SMALL static void add_timing(float *out, const state *s, int index) {
    const float *log_rr = USUAL(s).log_rr, *weights = USUAL(s).weights;
    float changed[KEPT_BEATS], unrepeated[KEPT_BEATS];
    int count = s->kept;
    for (int b = 0; b < count; b++)
        changed[b] = sqrtf(fabsf(change(s, b, 1))), unrepeated[b] = sqrtf(unrepeated_change(s, b));
    float own = log_rr[index], following = log_rr[within(index + 1, count)];
    float expected = weighted_mean(log_rr, weights, count, index, 16);
    float roots[3] = {nearby_mean(changed, count, index, 16),
                      2 * nearby_mean(unrepeated, count, index, 16), 2 * mean(unrepeated, count)};
    *out++ = own;
    *out++ = expected;
    *out++ = change(s, index, 1);
    *out++ = change(s, index, 2);
    *out++ = own - following;
    *out++ = own - expected;
    *out++ = own - nearby_mean(log_rr, count, index, 8);
    *out++ = own - weighted_mean(log_rr, weights, count, index, ALL);
    *out++ = logf((expf(own) + expf(following)) / 2) - expected;
    for (int i = 0; i < 3; i++) *out++ = roots[i] * roots[i];
}

/* Lifts small values. In 8 bits, a P wave would vanish beside the QRS complex. It reads a table,
 * since a root and a division are dear without an FPU. */
static float compand(float value) {
    const int32_t last = ((COUNT(companded) - 1) << 15) - 1;
    float scaled = fabsf(value) * (float)(COMPAND_STEPS << 15);
    int32_t place = scaled < (float)last ? (int32_t)scaled : last;
    const uint16_t *at = companded + (place >> 15);
    int32_t size = least(at[0] * 0x8000 + (at[1] - at[0]) * (place & 0x7fff), COMPAND_TOP);
    return (float)(signbit(value) ? -size : size) * (1.0f / (1 << 29));
}

HELPER float own_trace(state *s, int index, int at) {
    const beat *b = kept_beat(s, index);
    return compand((float)b->waveform[at] * b->unit * USUAL(s).upright);
}

static void add_departure(float *out, state *s, int index) {
    read_waveform(out, s, index, 0, SHAPE);
    for (int i = 0; i < SHAPE; i++)
        out[i] = compand((out[i] - USUAL(s).waveform[i]) * USUAL(s).upright);
}

static void add_sharpness(float *out, state *s, int index) {
    int first = nearest(kept_beat(s, index)->centre) - SHAPE_BEFORE - (WINDOW - SHARP_KEPT);
    for (int i = 0; i < SHAPE; i++) out[i] = s->sharp[within(first + i, SHARP_KEPT)];
    float drowned = mean(out, SHAPE) / (SHARP_FLOOR * USUAL(s).size);
    float gain = 1 / (USUAL(s).size * (1 + drowned * drowned));
    for (int i = 0; i < SHAPE; i++) out[i] = compand(out[i] * gain);
}

static void add_measures(float *out, state *s, int index) {
    add_timing(add_likeness(add_likeness(out, s, index, 0), s, index, 1), s, index);
    for (int i = 0; i < MEASURES; i++) out[i] = compand(out[i]);
}

static void describe_beat(float *row, state *s, int index) {
    for (int i = 0; i < SHAPE; i++) row[i] = own_trace(s, index, i);
    add_departure(row + SHAPE, s, index);
    add_sharpness(row + 2 * SHAPE, s, index);
    add_measures(row + 3 * SHAPE, s, index);
}
