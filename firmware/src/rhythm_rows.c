/* ---- The rows of the timing and rhythm models, for the beat that is being settled. ---- */

#define P_LENGTH (P_END - P_START)

static void describe_interval(float *row, const state *s, int index) {
    const float *log_rr = USUAL(s).log_rr;
    *row++ = 1;
    *row++ = highest(s->classes, CLASS_COUNT) == CLASS_V ? 1 : -0.5f;
    *row++ = clip(log_rr[index], -ROW_LIMIT, ROW_LIMIT);
    *row++ = clip(log_rr[index] - mean(log_rr, s->kept), -ROW_LIMIT, ROW_LIMIT);
    *row++ = compand(change(s, index, 1));
    *row++ = compand(change(s, index, 2));
    *row++ = compand(unrepeated_change(s, index));
    *row++ = compand(log_rr[index] - nearby_mean(log_rr, s->kept, index, 16));
}

/* The P waves of the neighbours, the measures, and how far the beats depart from the usual one. */
SMALL static void describe_morphology(float *out, state *s, int index) {
    float trace[SHAPE], departure = 0;
    int count = neighbours(s->kept, NEAR);
    for (int i = 0; i < P_LENGTH; i++) out[i] = 0;
    for (int n = 0; n < count; n++) {
        int b = neighbour(n, s->kept, index, NEAR);
        for (int i = 0; i < P_LENGTH; i++) out[i] += own_trace(s, b, P_START + i) / (float)count;
        add_departure(trace, s, b);
        departure += rms(trace, SHAPE);
    }
    add_measures(out += P_LENGTH, s, index);
    out += MEASURES;
    add_departure(trace, s, index);
    for (int i = 0; i < COUNT(parts); i += 2) *out++ = rms(trace + parts[i], parts[i + 1]);
    *out++ = departure / (float)count;
    add_sharpness(trace, s, index);
    *out = mean(trace, SHAPE);
}

/* Beside its neighbours' QRS complexes, and without the slope that it rides on. */
static void bare_p_wave(float *wave, state *s, int index) {
    read_waveform(wave, s, index, P_START, P_END);
    float log_size = 0, line = wave[0];
    float slope = (wave[P_LENGTH - 1] - line) * (1.0f / (P_LENGTH - 1));
    int count = neighbours(s->kept, 2 * NEAR);
    for (int n = 0; n < count; n++)
        log_size += kept_beat(s, neighbour(n, s->kept, index, 2 * NEAR))->log_size;
    float gain = expf(-log_size / (float)count);
    for (int i = 0; i < P_LENGTH; i++, line += slope) wave[i] = (wave[i] - line) * gain;
}

typedef struct {
    float wave[P_LENGTH], log_rr, size;
} mean_beat;

HELPER float wave_size(const float *wave) { return rms(wave, P_LENGTH) + FAINT_WAVE; }

/* Of the first `count` beats, around the last of them. */
static void average_beats(mean_beat *out, state *s, const float *weights, int count, int width) {
    float shares[KEPT_BEATS] = {0}, wave[P_LENGTH], total = 0;
    memset(out, 0, sizeof *out);
    for (int n = 0; n < neighbours(count, width); n++) {
        int b = neighbour(n, count, count - 1, width);
        shares[b] += weights[b], total += weights[b];
    }
    for (int b = 0; b < count; b++) {
        if (!(shares[b] > 0)) continue;
        float share = shares[b] / total;
        bare_p_wave(wave, s, b);
        for (int i = 0; i < P_LENGTH; i++) out->wave[i] += share * wave[i];
        out->log_rr += share * USUAL(s).log_rr[b];
        if (width == NEAR) out->size += share * wave_size(wave);
    }
}

static float *add_against(float *out, const float *wave, const float *usual) {
    float own_size = wave_size(wave), usual_size = wave_size(usual);
    *out++ = logf((distance(wave, usual, P_LENGTH) + FAINT_WAVE) / usual_size) / 2;
    *out++ = dot(wave, usual, P_LENGTH) / P_LENGTH / (own_size * usual_size);
    *out++ = logf(own_size / usual_size) / 2;
    return out;
}

HELPER float as_input(float logit) { return clip(logit, -MAX_LOGIT, MAX_LOGIT) / MAX_LOGIT; }

/* Completes a row that begins with the morphology. */
SMALL static void describe_rhythm(float *row, state *s, int index) {
    float conducted[KEPT_BEATS], sinus[KEPT_BEATS], wave[P_LENGTH], *out = row + MORPHOLOGY;
    const float *log_rr = USUAL(s).log_rr;
    mean_beat near, usual;
    int count = index + 1;
    for (int b = 0; b < KEPT_BEATS; b++) conducted[b] = kept_beat(s, b)->conducted, sinus[b] = 0;
    for (int b = 0; b < count; b++)
        sinus[b] =
            kept_beat(s, b)->sinus * expf(3 * weighted_mean(log_rr, conducted, count, b, NEAR));
    average_beats(&near, s, conducted, count, NEAR);
    average_beats(&usual, s, sinus, count, ALL);
    bare_p_wave(wave, s, index);
    out = add_against(add_against(out, wave, usual.wave), near.wave, usual.wave);
    *out++ = logf(wave_size(usual.wave) / 0.03f) / 2;
    *out++ = logf(wave_size(near.wave) / 0.03f) / 2;
    *out++ = logf(wave_size(near.wave) / near.size);
    *out++ = log_rr[index] - usual.log_rr;
    *out++ = near.log_rr - usual.log_rr;
    for (int c = 0; c < CLASS_COUNT; c++) *out++ = as_input(s->classes[c]);
    *out++ = as_input(s->early);
    *out++ = as_input(s->irregular);
    *out++ = 1;
    while (out-- != row) *out = clip(*out, -ROW_LIMIT, ROW_LIMIT);
}
