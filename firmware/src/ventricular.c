/* ---- The pieces that seek ventricular fibrillation. While it may be there, no beat is. ---- */

SMALL static void decide_ventricular(state *s) {
    uint64_t middle = sample_at(s, WINDOW - VF_FRAMES * VF_FRAME / 2);
    debounce(s, &s->ventricular, BF_VF_START, VF_HOPS, s->may_fibrillate, middle);
    if (s->may_fibrillate || s->ventricular.on) trust(s, middle), pass_in_silence(s, 0);
    else take_beats(s);
}

static void read_ventricular(state *s) {
    const uint8_t *end = output_of(&s->engine, &ventricular) + HISTORY / VF_FRAME;
    float total = 0;
    for (int i = 1; i <= VF_FRAMES; i++) total += real_value(&ventricular, end[-i]);
    s->may_fibrillate = total / VF_FRAMES > VF_THRESHOLD;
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
