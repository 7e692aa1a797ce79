/* ---- The classifier: a row of features for each beat, its code, and a label from the codes. ---- */

#define PI 3.14159265f
#define QRS_LENGTH (QRS_END - QRS_START)

static struct {
    int count;
    float centres[KEPT_BEATS], shapes[KEPT_BEATS][SHAPE];
    uint8_t codes[MARGIN + MAX_NEW][CODE], blank[CODE]; /* MARGIN labelled beats, then new ones */
} beats;

/* What is usual among the kept beats. */
typedef struct {
    float log_rr[KEPT_BEATS], weights[KEPT_BEATS], shape[SHAPE], size, upright;
} usual_beat;

static float centre_of_energy(const float *level, float position) {
    float energy[2 * ENERGY_REACH], steepest = 0, shift = 0;
    int start = nearest(position);
    for (int i = 0, at = start - ENERGY_REACH; i < COUNT(energy); i++, at++) {
        energy[i] = level[within(at + 1, WINDOW)] - level[within(at, WINDOW)];
        steepest = larger(steepest, fabsf(energy[i]));
    }
    for (int pass = 0; pass < 3; pass++) {
        float moment = 0, total = 0;
        for (int i = 0; i < COUNT(energy); i++) {
            float middle = (float)(i - ENERGY_REACH) + 0.5f, away = (middle - shift) / 9;
            float slope = energy[i] / (steepest + TINY), near = slope * slope * larger(1 - away * away, 0);
            moment += near * middle, total += near;
        }
        shift = moment / (total + TINY);
    }
    return (float)start + shift;
}

static float sinc(float x) { return x != 0 ? sinf(PI * x) / (PI * x) : 1; }

static void keep_beat(const float *level, float position) {
    if (beats.count == KEPT_BEATS) {
        drop_first(beats.centres, 1, KEPT_BEATS, sizeof *beats.centres);
        drop_first(beats.shapes, 1, beats.count--, sizeof *beats.shapes);
    }
    float centre = centre_of_energy(level, position), *shape = beats.shapes[beats.count];
    float taps[2 * SHAPE_LOBES];
    int first = (int)floorf(centre) + 1 - SHAPE_LOBES;
    beats.centres[beats.count++] = centre;
    for (int t = 0; t < COUNT(taps); t++)
        taps[t] = sinc((float)(first + t) - centre) * sinc(((float)(first + t) - centre) / SHAPE_LOBES);
    float total = mean(taps, COUNT(taps)) * COUNT(taps);
    for (int i = 0; i < SHAPE; i++) {
        shape[i] = 0;
        for (int t = 0; t < COUNT(taps); t++)
            shape[i] += taps[t] / total * level[within(first + t + i - SHAPE_BEFORE, WINDOW)];
    }
    float segment = mean(shape + PR_START, PR_END - PR_START);
    for (int i = 0; i < SHAPE; i++) shape[i] -= segment;
}

static float weighted_mean(const float *values, const float *weights, int index, int width) {
    float products[KEPT_BEATS];
    for (int b = 0; b < beats.count; b++) products[b] = values[b] * weights[b];
    return nearby_mean(products, beats.count, index, width) /
           nearby_mean(weights, beats.count, index, width);
}

static void average_shapes(usual_beat *usual, int start, int end) {
    float total = mean(usual->weights, beats.count) * (float)beats.count;
    for (int i = start; i < end; i++) {
        float sum = 0;
        for (int b = 0; b < beats.count; b++) sum += beats.shapes[b][i] * usual->weights[b];
        usual->shape[i] = sum / total;
    }
}

static void find_usual(usual_beat *usual) {
    float on_time[KEPT_BEATS], sizes[KEPT_BEATS], first[8] = {1}, log_size = 0;
    int count = beats.count, early = count > 9 ? 8 : count - 1;
    for (int b = 1; b < count; b++) {
        float rr = clip((beats.centres[b] - beats.centres[b - 1]) / FS, SHORTEST_RR, LONGEST_RR);
        usual->log_rr[b] = logf(rr);
        if (b <= early) first[b - 1] = rr;
    }
    usual->log_rr[0] = logf(median(first, early ? early : 1));
    for (int b = 0; b < count; b++) {
        float late = usual->log_rr[b] - nearby_mean(usual->log_rr, count, b, 8);
        on_time[b] = expf(6 * clip(late, -0.7f, 0.1f));
        sizes[b] = range(beats.shapes[b] + QRS_START, QRS_LENGTH);
        log_size += logf(sizes[b] + TINY) / (float)count;
    }
    float scale = expf(log_size);
    for (int b = 0; b < count; b++)
        usual->weights[b] = on_time[b] / larger(sizes[b] / scale, 1) / larger(sizes[b] / scale, 1);
    for (int pass = 0; pass < 2; pass++) {
        average_shapes(usual, QRS_START, QRS_END);
        for (int b = 0; b < count; b++) {
            float squares = 0;
            for (int i = QRS_START; i < QRS_END; i++) {
                float gap = (beats.shapes[b][i] - usual->shape[i]) / scale;
                squares += gap * gap;
            }
            float apart = sqrtf(squares / QRS_LENGTH) + 0.03f;
            usual->weights[b] = on_time[b] / (apart * apart * apart);
        }
    }
    average_shapes(usual, 0, SHAPE);
    usual->size = range(usual->shape + QRS_START, QRS_LENGTH) + TINY;
    int inverted = highest(usual->shape + QRS_START, QRS_LENGTH) < usual->size / 2;
    usual->upright = (inverted ? -1 : 1) / usual->size;
}

/* The RMS gap between the slopes of two shapes; `second` counts `share` times. */
static float distance(const float *first, const float *second, float share, int length, float gain) {
    float squares = 0;
    for (int i = 1; i < length; i++) {
        float gap = (first[i] - first[i - 1] - share * (second[i] - second[i - 1])) * gain;
        squares += gap * gap;
    }
    return sqrtf(squares / (float)(length - 1));
}

static float *add_likeness(float *out, const usual_beat *usual, int index, int start, int end) {
    const float *own = beats.shapes[index] + start, *model = usual->shape + start;
    float apart[KEPT_BEATS], gain = usual->upright, product = 0;
    int length = end - start;
    for (int b = 0; b < beats.count; b++)
        apart[b] = distance(beats.shapes[b] + start, model, 1, length, gain);
    for (int i = 1; i < length; i++)
        product += (own[i] - own[i - 1]) * gain * (model[i] - model[i - 1]) * gain;
    float scatter = weighted_mean(apart, usual->weights, index, 2 * KEPT_BEATS) + 1e-3f;
    float own_norm = distance(own, own, 0, length, gain) + 1e-3f;
    float model_norm = distance(model, model, 0, length, gain) + 1e-3f;
    *out++ = logf(apart[index] / scatter + 0.1f) / 2;
    *out++ = logf(scatter / model_norm) / 4;
    *out++ = 1 - product / (float)(length - 1) / (own_norm * model_norm);
    *out++ = logf(own_norm / model_norm);
    for (int lag = 1; lag <= 2; lag++) {
        const float *earlier = beats.shapes[within(index - lag, beats.count)] + start;
        *out++ = logf(distance(own, earlier, 1, length, gain) / scatter + 0.1f) / 2;
    }
    return out;
}

static void add_timing(float *out, const usual_beat *usual, int index) {
    const float *log_rr = usual->log_rr;
    float changed[KEPT_BEATS], unrepeated[KEPT_BEATS];
    int count = beats.count;
    for (int b = 0; b < count; b++) {
        unrepeated[b] = changed[b] = sqrtf(fabsf(log_rr[b] - log_rr[within(b - 1, count)]));
        for (int lag = 2; lag <= 3; lag++)
            unrepeated[b] = smaller(unrepeated[b], sqrtf(fabsf(log_rr[b] - log_rr[within(b - lag, count)])));
    }
    float own = log_rr[index], following = log_rr[within(index + 1, count)];
    float expected = weighted_mean(log_rr, usual->weights, index, 16);
    float roots[3] = {nearby_mean(changed, count, index, 16),
                      2 * nearby_mean(unrepeated, count, index, 16), 2 * mean(unrepeated, count)};
    *out++ = own;
    *out++ = expected;
    *out++ = own - log_rr[within(index - 1, count)];
    *out++ = own - log_rr[within(index - 2, count)];
    *out++ = own - following;
    *out++ = own - expected;
    *out++ = own - nearby_mean(log_rr, count, index, 8);
    *out++ = own - weighted_mean(log_rr, usual->weights, index, 2 * KEPT_BEATS);
    *out++ = logf((expf(own) + expf(following)) / 2) - expected;
    for (int i = 0; i < 3; i++) *out++ = roots[i] * roots[i];
}

static void encode_beat(uint8_t *code, const usual_beat *usual, int index, const float *sharp) {
    float row[ROW], *spikes = row + 2 * SHAPE;
    for (int i = 0; i < SHAPE; i++) {
        row[i] = beats.shapes[index][i] * usual->upright;
        row[SHAPE + i] = row[i] - usual->shape[i] * usual->upright;
        spikes[i] = sharp[within(nearest(beats.centres[index]) + i - SHAPE_BEFORE, WINDOW)] / usual->size;
    }
    float drowned = mean(spikes, SHAPE) / SHARP_FLOOR;
    for (int i = 0; i < SHAPE; i++) spikes[i] /= 1 + drowned * drowned;
    float *out = add_likeness(row + 3 * SHAPE, usual, index, QRS_START, QRS_END);
    add_timing(add_likeness(out, usual, index, P_START, P_END), usual, index);
    for (int i = 0; i < ROW; i++)
        row[i] = clip(row[i] / sqrtf(fabsf(row[i]) + COMPAND_KNEE), -ROW_LIMIT, ROW_LIMIT);
    memcpy(code, run(encoder, COUNT(encoder), row), CODE);
}

static void forget_beats(void) {
    float nothing[ROW] = {0};
    beats.count = 0;
    memcpy(beats.blank, run(encoder, COUNT(encoder), nothing), CODE);
    for (int b = 0; b < MARGIN; b++) memcpy(beats.codes[b], beats.blank, CODE);
}

/* Labels the first `due` of the last `count` kept beats. The rest will be kept again. */
static void label_beats(char *labels, int due, int count, const float *sharp) {
    usual_beat usual;
    find_usual(&usual);
    for (int b = 0; b < count; b++)
        encode_beat(beats.codes[MARGIN + b], &usual, beats.count - count + b, sharp);
    for (int b = 0; b < due; b++) {
        for (int at = 0; at <= 2 * MARGIN; at++)
            memcpy(arena + at * CODE, b + at < MARGIN + count ? beats.codes[b + at] : beats.blank, CODE);
        const uint8_t *logits = run(context, COUNT(context), NULL) + MARGIN * (COUNT(CLASSES) - 1);
        int best = 0;
        for (int c = 1; CLASSES[c]; c++) best = logits[c] > logits[best] ? c : best;
        labels[b] = CLASSES[best];
    }
    beats.count -= count - due;
    drop_first(beats.codes, due, MARGIN + due, CODE);
}
