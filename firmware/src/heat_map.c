/* ---- Our detector: the peaks of a network's heat map, and which of them are beats. ---- */

static float snap_to_extremum(const float *signal, float position) {
    int start = nearest(position), peak = start - 1;
    for (int i = start; i <= start + 1; i++)
        if (fabsf(signal[within(i, WINDOW)]) > fabsf(signal[within(peak, WINDOW)])) peak = i;
    float before = signal[within(peak - 1, WINDOW)], after = signal[within(peak + 1, WINDOW)];
    float curvature = before - 2 * signal[within(peak, WINDOW)] + after;
    return (float)peak +
           (curvature != 0 ? clip((before - after) / (2 * curvature), -0.5f, 0.5f) : 0);
}

static int find_marks(state *s, mark *marks) {
    const uint8_t *out = output_of(&s->engine, &detector) + 2 * (FIRST_FRAME + 1);
    int count = 0, frames = WINDOW / FRAME;
    for (int f = FIRST_FRAME + 1; f < frames; f++, out += 2) {
        float logit = real_value(&detector, out[0]);
        if (logit <= THRESHOLD || out[0] <= out[-2] || (f + 1 < frames && out[0] < out[2]))
            continue;
        float centre = (float)(f * FRAME) + (FRAME - 1) / 2.0f;
        marks[count].position =
            snap_to_extremum(s->scratch.window, centre + real_value(&detector, out[1]));
        marks[count++].strength = logit;
    }
    return strongest(marks, count, REFRACTORY);
}

static int fits_the_rhythm(const mark *marks, int count, int index) {
    float likely[KEPT_MARKS + MAX_MARKS_AHEAD], intervals[2 * RHYTHM_REACH + 1];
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
    float gap = (likely[known - after] - likely[before - 1]) / median(intervals, COUNT(intervals));
    float share = clip((gap - CROWDED_GAP) / (AMPLE_GAP - CROWDED_GAP), 0, 1);
    return marks[index].strength > CROWDED_THRESHOLD + share * (THRESHOLD - CROWDED_THRESHOLD);
}

static float mean_strength(const mark *marks, int count, int index) {
    float sum = 0;
    for (int i = -RHYTHM_REACH; i <= RHYTHM_REACH; i++)
        sum += marks[within(index + i, count)].strength;
    return sum / (2 * RHYTHM_REACH + 1);
}

static int is_mere_noise(const mark *marks, int count, int index) {
    for (int way = -1; way <= 1; way += 2)
        for (int i = index; i >= 0 && i < count && marks[i].strength < SURE; i += way)
            if (mean_strength(marks, count, i) < (i == index ? BARELY : CHANCE)) return 1;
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

static int is_beat(const mark *marks, int count, int index) {
    int noise = is_mere_noise(marks, count, index) || is_stranded(marks, count, index);
    return !noise && fits_the_rhythm(marks, count, index);
}
