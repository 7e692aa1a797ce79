/* ---- The pieces that label a hop's beats. Each is defined before the one that names it. ---- */

static void report_beat(state *s, uint64_t sample, char label, float confidence, int is_sure) {
    uint8_t percent = (uint8_t)nearest(100 * clip(confidence, 0, 1));
    bf_event event = {BF_BEAT, sample, label, percent, label == 'Q' && is_sure};
    s->on_event(&event, s->context);
    watch_rates(s, sample, label);
}

#if BF_WITH_CLASSIFIER
static void classify(state *s);

HELPER int current(const state *s) { return s->kept - s->count + s->index; }

static void log_softmax(float *logits, int count, float temperature) {
    float top = logits[highest(logits, count)], total = 0;
    for (int c = 0; c < count; c++) total += expf(logits[c] = (logits[c] - top) / temperature);
    total = logf(total);
    for (int c = 0; c < count; c++) logits[c] -= total;
}

/* The beats that are not due will be kept again. */
static void settle(state *s) {
    s->engine.settled++;
    if (++s->index < s->due) s->next = classify;
    else s->kept -= s->count - s->due;
}

#if BF_WITH_AF
HELPER float sigmoid(float logit) { return 1 / (1 + expf(-logit)); }

SMALL static void decide_label(state *s) {
    float logits[CLASS_COUNT + 2], *p = s->classes; /* log-probabilities, then probabilities */
    read_logits(&s->engine, &rhythm_along, logits);
    float own = logits[CLASS_COUNT], quality = logits[CLASS_COUNT + 1];
    float fibrillation = own + TIMING_SHARE * (clip(s->irregular, -MAX_LOGIT, MAX_LOGIT) - own);
    uint64_t sample = sample_at(s, s->positions[s->index]);
    settle(s);
    if (quality >= USABLE_QUALITY || is_suspected(s)) trust(s, sample);
    else doubt(s, sample);
    if (s->unusable.on) {
        end_rhythms(s);
        return;
    }
    debounce(s, &s->atrial, BF_AF_START, ONSET_BEATS, END_BEATS, fibrillation > AF_THRESHOLD,
             sample);
    for (int c = 0; c < CLASS_COUNT; c++) p[c] = larger(p[c], -MAX_LOGIT) + logits[c];
    log_softmax(p, CLASS_COUNT, RHYTHM_TEMPERATURE);
    for (int c = 0; c < CLASS_COUNT; c++) p[c] = expf(p[c]);
    if (s->atrial.on) p[CLASS_N] += p[CLASS_S], p[CLASS_S] = 0;
    int best = highest(p, CLASS_COUNT);
    if (is_suspected(s)) report_beat(s, sample, 'V', 1, 1);
    else if (best != CLASS_N && quality < TRUSTED_QUALITY)
        report_beat(s, sample, 'Q', sigmoid(-quality), 0);
    else report_beat(s, sample, CLASSES[best], p[best], 1);
}

static void relate_rhythm(state *s) {
    start_along(&s->engine, &rhythm_along, output_of(&s->engine, &rhythm_encoder), 0);
    s->next = decide_label;
}

static void encode_rhythm(state *s) {
    describe_rhythm(ROW_OF(s), s, current(s));
    start_network(&s->engine, &rhythm_encoder, ROW_OF(s));
    s->next = relate_rhythm;
}

SMALL static void read_timing(state *s) {
    float logits[4]; /* of N, S, V and fibrillation */
    beat *b = kept_beat(s, current(s));
    read_logits(&s->engine, &timing_along, logits);
    log_softmax(logits, 3, 1);
    s->early = logits[CLASS_S] - logits[CLASS_N], s->irregular = logits[3];
    b->conducted = expf(s->classes[CLASS_N]) + expf(s->classes[CLASS_S]) + 1e-3f;
    b->sinus = expf(s->classes[CLASS_N] + logits[CLASS_N]) * sigmoid(-s->irregular) + 1e-3f;
    describe_morphology(ROW_OF(s), s, current(s));
    s->next = encode_rhythm;
}

static void relate_intervals(state *s) {
    start_along(&s->engine, &timing_along, output_of(&s->engine, &timing_encoder), 0);
    s->next = read_timing;
}

static void use_classes(state *s) {
    describe_interval(ROW_OF(s), s, current(s));
    start_network(&s->engine, &timing_encoder, ROW_OF(s));
    s->next = relate_intervals;
}
#else
static void use_classes(state *s) {
    uint64_t sample = sample_at(s, s->positions[s->index]);
    int best = highest(s->classes, CLASS_COUNT);
    settle(s);
    trust(s, sample);
    report_beat(s, sample, CLASSES[best], expf(s->classes[best]), 1);
}
#endif

SMALL static void calibrate_classes(state *s) {
#ifdef CLASS_OFFSETS
    static const float offsets[] = CLASS_OFFSETS;
    for (int c = 0; c < CLASS_COUNT; c++) s->classes[c] += offsets[c] * CLASSIFIER_TEMPERATURE;
#endif
    log_softmax(s->classes, CLASS_COUNT, CLASSIFIER_TEMPERATURE);
    use_classes(s);
}

#if BF_ROWS_BYTES /* a generated network, which reads all the rows again for each beat */
static void classify(state *s) {
    float logits[ROWS][CLASS_COUNT];
    bf_classifier((const float(*)[ROWS][CLASSIFIER_ROW])&s->rows, &logits);
    memcpy(s->classes, logits[MARGIN], sizeof s->classes);
    drop_first(s->rows, 1, ROWS, sizeof *s->rows);
    calibrate_classes(s);
}

static void encode_beats(state *s) {
    memset(s->rows[MARGIN], 0, (ROWS - MARGIN) * sizeof *s->rows);
    for (int b = 0; b < s->count; b++) describe_beat(s->rows[MARGIN + b], s, current(s) + b);
    s->next = classify;
}
#else
static void read_classes(state *s) {
    read_logits(&s->engine, &classifier_along, s->classes);
    calibrate_classes(s);
}

static void classify(state *s) {
    start_along(&s->engine, &classifier_along, s->codes[s->index], s->count - s->index - 1);
    s->next = read_classes;
}

SMALL static void encode_beats(state *s) {
    if (s->index)
        memcpy(s->codes[s->index - 1], output_of(&s->engine, &classifier_encoder), BF_CODE_BYTES);
    if (s->index == s->count) {
        s->index = 0;
        classify(s);
        return;
    }
    describe_beat(ROW_OF(s), s, current(s));
    start_network(&s->engine, &classifier_encoder, ROW_OF(s));
    s->index++, s->next = encode_beats;
}
#endif

SMALL static void find_usual(state *s) {
    find_usual_waveform(s), find_scatter(s);
    s->index = 0, s->next = encode_beats;
}

SMALL static void weigh_beats(state *s) {
    weigh_by_timing(s), weigh_by_likeness(s), weigh_by_likeness(s);
    s->next = find_usual;
}

static void label_beats(state *s) {
    remove_baseline(s->scratch.window, s->narrow + HISTORY - WINDOW, WINDOW, CLASSIFIER_BASELINE);
    for (int b = 0; b < s->count; b++) keep_beat(s, s->scratch.window, s->positions[b]);
    s->next = weigh_beats;
}
#else
static void label_beats(state *s) {
    for (int b = 0; b < s->due; b++) {
        uint64_t sample = sample_at(s, s->positions[b]);
        trust(s, sample);
        report_beat(s, sample, 'Q', 0, 0);
    }
}
#endif

static void take_beats(state *s) {
    int may_fibrillate = (s->is_likely && s->kind < 0) || s->fibrillation.on;
    if (s->missing > LOST && !s->is_finishing) note_gap(s);
    if (s->due && !may_fibrillate) {
        for (int b = 0; b < s->due; b++) measure(s, s->positions[b]);
        s->silent_hops = 0, s->next = label_beats;
        return;
    }
    if (!s->count && !is_suspected(s) && !s->is_finishing) judge_silence(s);
    pass_in_silence(s);
}
