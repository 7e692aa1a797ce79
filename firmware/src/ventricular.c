/* ---- The pieces that seek ventricular tachycardia and fibrillation in the signal. ---- */

SMALL static void decide_ventricular(state *s) {
    uint64_t middle = sample_at(s, WINDOW - VF_FRAMES * VF_FRAME / 2);
    int fibrillates = s->is_likely && s->kind < 0, races = s->is_likely && !fibrillates;
    debounce(s, &s->fibrillation, BF_VF_START, VF_HOPS, VF_HOPS, fibrillates, middle);
    debounce(s, &s->sustained, UNREPORTED, VF_HOPS, VF_HOPS, races, middle);
    if (s->sustained.on)
        cover(s, &s->by_rate[VT_RATE], BF_VT_START, s->sustained.since, s->sustained.end);
    if (is_suspected(s)) trust(s, middle);
    take_beats(s);
}

static void read_ventricular(state *s) {
    const uint8_t *end = output_of(&s->engine, &ventricular) + 2 * HISTORY / VF_FRAME;
    float either = 0, kind = 0;
    for (const uint8_t *row = end - 2 * VF_FRAMES; row < end; row += 2)
        either += real_value(&ventricular, row[0]), kind += real_value(&ventricular, row[1]);
    s->kind = is_suspected(s) ? (s->kind + kind / VF_FRAMES) / 2 : kind / VF_FRAMES;
    s->is_likely = either / VF_FRAMES > VF_THRESHOLD &&
                   is_restless(s, VF_FRAMES * VF_FRAME / 2 - HOP / 2, VF_FAINT);
    decide_ventricular(s);
}

static void start_ventricular(state *s) {
    start_network(&s->engine, &ventricular, s->scratch.window);
    s->next = read_ventricular;
}

/* Divides by the moving RMS. The sum of squares starts afresh when much of it has gone. */
static void level_ventricular(state *s) {
    float *centred = s->scratch.window, *squares = spare(s), sum = 0, peak = 0;
    for (int i = 0; i < HISTORY; i++) squares[i] = centred[i] * centred[i] * (1.0f / VF_LEVEL);
    for (int i = 0; i < HISTORY; i++) {
        if (i) sum += squares[mirrored(i + VF_LEVEL / 2 - 1, HISTORY)] -
                      squares[mirrored(i - VF_LEVEL / 2 - 1, HISTORY)];
        if (!i || sum < peak / 64)
            peak = sum = nearby_mean(squares, HISTORY, i, VF_LEVEL) * VF_LEVEL;
        peak = larger(sum, peak);
        centred[i] = clip(centred[i] / (sqrtf(sum) + TINY), -VF_LIMIT, VF_LIMIT);
    }
    s->next = start_ventricular;
}

static void check_ventricular(state *s) {
    s->unchecked = (s->unchecked + 1) % VF_EVERY;
    if (s->unchecked) {
        decide_ventricular(s);
        return;
    }
    remove_baseline(s->scratch.window, s->narrow, HISTORY, VF_BASELINE);
    s->next = level_ventricular;
}
