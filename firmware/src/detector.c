/* ---- The two detectors. Each marks a prepared window, and later says which marks are beats. ---- */

#define MAX_MARKS (WINDOW / 2 + 1)

typedef struct {
    float position, strength;
} mark;

/* Sorts the marks, without the weaker of any two closer than `distance`. Returns their count. */
static int strongest(mark *marks, int count, float distance) {
    int kept = 0;
    while (kept < count) {
        int best = kept, at = kept, rest = kept + 1;
        for (int i = kept + 1; i < count; i++) {
            float lead = marks[i].strength - marks[best].strength;
            if (lead > 0 || (lead == 0 && marks[i].position < marks[best].position)) best = i;
        }
        mark chosen = marks[best];
        marks[best] = marks[kept];
        for (; at && marks[at - 1].position > chosen.position; at--) marks[at] = marks[at - 1];
        marks[at] = chosen;
        for (int i = ++kept; i < count; i++)
            if (fabsf(marks[i].position - chosen.position) >= distance) marks[rest++] = marks[i];
        count = rest;
    }
    return kept;
}

static float snap_to_extremum(const float *signal, float position) {
    int start = nearest(position), peak = start - 1;
    for (int i = start; i <= start + 1; i++)
        if (fabsf(signal[within(i, WINDOW)]) > fabsf(signal[within(peak, WINDOW)])) peak = i;
    float before = signal[within(peak - 1, WINDOW)], after = signal[within(peak + 1, WINDOW)];
    float curvature = before - 2 * signal[within(peak, WINDOW)] + after;
    return (float)peak + (curvature != 0 ? clip((before - after) / (2 * curvature), -0.5f, 0.5f) : 0);
}

static int network_marks(const float *prepared, mark *marks) {
    const uint8_t *out = run(detector, COUNT(detector), prepared);
    int count = 0, frames = WINDOW / FRAME;
    for (int f = 0; f < frames; f++, out += 2) {
        float logit = (float)(out[0] - HEAT_ZERO) * HEAT_SCALE;
        float offset = (float)(out[1] - HEAT_ZERO) * HEAT_SCALE;
        if (logit <= THRESHOLD || (f && out[0] <= out[-2]) || (f + 1 < frames && out[0] < out[2]))
            continue;
        float centre = (float)(f * FRAME) + (FRAME - 1) / 2.0f;
        marks[count++] = (mark){snap_to_extremum(prepared, centre + offset), logit};
    }
    return strongest(marks, count, REFRACTORY);
}

static int fits_the_rhythm(const mark *marks, int count, int index) {
    float likely[KEPT_MARKS + MAX_NEW], intervals[2 * RHYTHM_REACH + 1];
    int known = 0, before = 0, after = 0;
    for (int i = 0; i < count; i++) {
        if (marks[i].strength <= 0) continue;
        likely[known++] = marks[i].position;
        before += i < index, after += i > index;
    }
    if (marks[index].strength > CROWDED_THRESHOLD || known < 3 || !before || !after) return 1;
    for (int i = 0; i < COUNT(intervals); i++) {
        int at = within(before - 1 + i - RHYTHM_REACH, known - 1);
        intervals[i] = likely[at + 1] - likely[at];
    }
    float room = (likely[known - after] - likely[before - 1]) / median(intervals, COUNT(intervals));
    float share = clip((room - CROWDED_ROOM) / (AMPLE_ROOM - CROWDED_ROOM), 0, 1);
    return marks[index].strength > CROWDED_THRESHOLD + share * (THRESHOLD - CROWDED_THRESHOLD);
}

static float company(const mark *marks, int count, int index) {
    float sum = 0;
    for (int i = -RHYTHM_REACH; i <= RHYTHM_REACH; i++) sum += marks[within(index + i, count)].strength;
    return sum / (2 * RHYTHM_REACH + 1);
}

static int is_mere_noise(const mark *marks, int count, int index) {
    for (int way = -1; way <= 1; way += 2)
        for (int i = index; i >= 0 && i < count && marks[i].strength < SURE; i += way)
            if (company(marks, count, i) < (i == index ? BARELY : CHANCE)) return 1;
    return 0;
}

static int is_stranded(const mark *marks, int count, int index) {
    int first = index, last = index;
    while (first > 0 && marks[first].position - marks[first - 1].position <= SILENCE) first--;
    while (last + 1 < count && marks[last + 1].position - marks[last].position <= SILENCE) last++;
    for (int i = first; i <= last; i++)
        if (marks[i].strength >= SURE) return 0;
    return first > 0;
}

static int network_is_beat(const mark *marks, int count, int index) {
    int noise = is_mere_noise(marks, count, index) || is_stranded(marks, count, index);
    return !noise && fits_the_rhythm(marks, count, index);
}

/* `variance` is room for WINDOW values. */
static int qvat_marks(const float *prepared, mark *marks, float *variance) {
    int count = 0, peak = -1;
    for (int i = 0; i < WINDOW; i++) {
        float near[QVAT_WIDTH];
        for (int j = 0; j < QVAT_WIDTH; j++) near[j] = prepared[within(i + j - QVAT_WIDTH / 2, WINDOW)];
        float middle = mean(near, QVAT_WIDTH);
        for (int j = 0; j < QVAT_WIDTH; j++) near[j] = (near[j] - middle) * (near[j] - middle);
        variance[i] = mean(near, QVAT_WIDTH);

        int trail = i < QVAT_TRAIL ? i + 1 : QVAT_TRAIL;
        const float *past = variance + i + 1 - trail;
        int inside = variance[i] > highest(past, trail) - (1 - QVAT_K) * range(past, trail);
        if (inside && (peak < 0 || fabsf(prepared[i]) > fabsf(prepared[peak]))) peak = i;
        if (peak >= 0 && (!inside || i == WINDOW - 1)) {
            marks[count++] = (mark){(float)peak, variance[peak]};
            peak = -1;
        }
    }
    return strongest(marks, count, QVAT_REFRACTORY);
}

static int qvat_is_beat(const mark *marks, int count, int index) {
    float total = 0;
    for (int i = 0; i < count; i++) total += marks[i].strength;
    return marks[index].strength > QVAT_FLOOR * total / (float)count;
}
