/* ---- The pieces that find a hop's beats, in the last few seconds. ---- */

#if BF_WITH_VF
static void check_ventricular(state *s);
#else
#define check_ventricular take_beats
#endif

/* The beats that have not been reported, with those that are still too young. */
SMALL static void choose_beats(state *s) {
#if BF_WITH_NETWORK
    mark found[(WINDOW / FRAME - FIRST_FRAME) / 2];
#else
    mark *found = (mark *)spare(s);
#endif
    int marked = find_marks(s, found);
    int count = s->settled_marks, old = 0;
    float oldest = (float)(WINDOW - s->lag), first = oldest - HOP - SLACK, last = WINDOW;
    if (s->origin < 0) first = larger(first, position_of(s, 0) + EDGE);
    if (count) first = larger(first, s->marks[count - 1].position + REFRACTORY);
    if (s->is_finishing) last = smaller(last, position_of(s, s->taken));
    for (int i = 0; i < marked && count < COUNT(s->marks); i++)
        if (found[i].position >= first && found[i].position < last - EDGE)
            s->marks[count++] = found[i];
    s->count = s->due = 0;
    for (int i = s->settled_marks; i < count && s->count < least(s->due + AHEAD, MAX_NEW); i++) {
        if (!is_beat(s->marks, count, i)) continue;
        s->positions[s->count++] = s->marks[i].position;
        s->due += s->marks[i].position < oldest;
    }
    while (old < count && s->marks[old].position < oldest) old++;
    s->settled_marks = least(old, KEPT_MARKS);
    drop_first(s->marks, old - s->settled_marks, old, sizeof *s->marks);
    s->next = check_ventricular;
}

#if BF_WITH_NETWORK
#define DETECTOR_PIECES detector.pieces

static void start_detector(state *s) {
    start_network(&s->engine, &detector, s->scratch.window);
    s->next = choose_beats;
}
#else
#define DETECTOR_PIECES 8

static void run_qvat(state *s) {
    apply_threshold(spare(s), s->index - WINDOW / DETECTOR_PIECES, s->index);
    s->index -= WINDOW / DETECTOR_PIECES;
    s->next = s->index ? run_qvat : choose_beats;
}

static void start_detector(state *s) {
    find_variances(spare(s), s->scratch.window);
    s->index = WINDOW, s->next = run_qvat;
}
#endif

/* The level and the polarity are summed a hop at a time. */
static void prepare_window(state *s) {
    float *window = s->scratch.window, *latest = window + WINDOW - HOP, cubes = 0;
    remove_baseline(window, s->narrow + HISTORY - WINDOW, WINDOW, DETECTOR_BASELINE);
    if (s->hops == LEVEL_HOPS) {
        drop_first(s->energies, 1, LEVEL_HOPS, sizeof *s->energies);
        drop_first(s->cubes, 1, s->hops--, sizeof *s->cubes);
    }
    s->energies[s->hops++] = dot(latest, latest, HOP) / HOP;
    float gain = 1 / (sqrtf(mean(s->energies, s->hops)) + TINY);
    for (int i = 0; i < WINDOW; i++)
        window[i] = clip(window[i] * gain, -DETECTOR_LIMIT, DETECTOR_LIMIT);
    for (int i = 0; i < HOP; i++) cubes += latest[i] * latest[i] * latest[i];
    s->cubes[s->hops - 1] = cubes;
    if (mean(s->cubes, s->hops) < 0)
        for (int i = 0; i < WINDOW; i++) window[i] = -window[i];
    s->next = start_detector;
}
