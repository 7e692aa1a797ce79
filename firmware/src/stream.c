/* ---- The public calls. A sample passes the front end, and pays for some of the work. ---- */

enum { OPEN = 0x62664f50, WORKING = 0x62665752 }; /* stray memory is unlikely to hold these */

static int has_work(const state *s) {
#if WITH_LAYERS
    if (s->engine.net) return 1;
#endif
    return s->next != NULL;
}

static void do_a_piece(state *s) {
#if WITH_LAYERS
    if (s->engine.net) {
        advance(&s->engine);
        return;
    }
#endif
    piece now = s->next;
    s->next = NULL;
    now(s);
}

/* The most that can lie between a hop and its first beat. Its later beats are younger. */
static int count_pieces(void) {
    int pieces = 4 + DETECTOR_PIECES;
#if BF_WITH_VF
    pieces += 4 + ventricular.pieces;
#endif
#if BF_WITH_CLASSIFIER && BF_ROWS_BYTES
    pieces += 5;
#elif BF_WITH_CLASSIFIER
    pieces += 4 + MAX_NEW * (1 + classifier_encoder.pieces) + classifier_along.pieces;
#endif
#if BF_WITH_AF
    pieces += 5 + timing_encoder.pieces + timing_along.pieces + rhythm_encoder.pieces +
              rhythm_along.pieces;
#endif
    return pieces;
}

static float power_of_two(int exponent) {
    uint32_t bits = (uint32_t)within(exponent + 127, 255) << 23;
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void take_hop(state *s) {
    front_end *f = &s->front;
    while (has_work(s)) do_a_piece(s); /* as a rule there is none */
    float unit = power_of_two(f->exponent), moved = (float)f->values.latest * unit;
    for (int i = 0; i < HISTORY - HOP; i++) s->narrow[i] = s->narrow[i + HOP] - moved;
    for (int i = 0; i < HOP; i++)
        s->narrow[HISTORY - HOP + i] = (float)(f->values.narrow[i] - f->values.latest) * unit;
#if BF_WITH_CLASSIFIER
    drop_first(s->sharp, HOP, SHARP_KEPT, sizeof *s->sharp);
    for (int i = 0; i < HOP; i++) s->sharp[SHARP_KEPT - HOP + i] = (float)f->values.sharp[i] * unit;
    for (int b = 0; b < s->kept; b++) kept_beat(s, b)->centre -= HOP;
#endif
    for (int i = 0; i < s->settled_marks; i++) s->marks[i].position -= HOP;
    note_range(&s->outliers, normal(f->values.high - f->values.low, f->exponent));
    s->missing = (float)s->outliers.missing / s->ratio, s->outliers.missing = 0;
    start_hop(f);
    move_window(s, HOP);
    s->next = prepare_window, s->credit = -s->pieces; /* this was work enough for one sample */
}

static void take_sample(state *s, const number *sample) {
    s->taken++;
    take_step(&s->front, guarded_step(&s->outliers, sample));
    while (completes_hop(&s->front)) take_hop(s);
    if (!has_work(s)) return;
    for (s->credit += s->pieces; s->credit > 0 && has_work(s); s->credit -= s->spread)
        do_a_piece(s);
}

HELPER state *state_of(bf_stream *stream) { return (state *)(void *)stream; }

SMALL int bf_init(bf_stream *stream, double fs, bf_on_event on_event, void *context) {
    if (!stream) return BF_ERROR_ARGUMENT;
    state *s = state_of(stream);
    memset(stream, 0, sizeof *stream);
    if (!on_event) return BF_ERROR_ARGUMENT;
    int64_t rate = as_fixed(fs);
    if (rate < BF_MIN_FS * ONE || rate > BF_MAX_FS * ONE) return BF_ERROR_RATE;
    s->on_event = on_event, s->context = context;
    start_guard(&s->outliers);
    start_front_end(&s->front, rate);
    int64_t ratio = RATIO * s->front.step;
    int waited = s->front.reach + LOOK;
    s->ratio = (float)(int32_t)(ratio >> 8) / (float)(ONE >> 8);
    s->lag = least(LAG, LAG_BUDGET - 1 - (int)((waited + SPREAD) * ONE / ratio));
    s->spread = (int)((LAG_BUDGET - s->lag) * ratio / ONE) - waited - 2;
    s->pieces = count_pieces();
    move_window(s, -DELAY - WINDOW);
#if WITH_TRACKS
    prepare_along(&s->engine, &classifier_encoder, &classifier_along, ROW_OF(s));
#endif
#if BF_WITH_AF
    prepare_along(&s->engine, &timing_encoder, &timing_along, ROW_OF(s));
    prepare_along(&s->engine, &rhythm_encoder, &rhythm_along, ROW_OF(s));
#endif
    s->status = OPEN;
    return BF_OK;
}

static int begin_call(bf_stream *stream, int has_samples) {
    if (!stream || !has_samples) return BF_ERROR_ARGUMENT;
    state *s = state_of(stream);
    if (s->status != OPEN) return s->status == WORKING ? BF_ERROR_BUSY : BF_ERROR_CLOSED;
    s->status = WORKING;
    return BF_OK;
}

int bf_write(bf_stream *stream, const float *samples, size_t count) {
    int error = begin_call(stream, samples || !count);
    if (error) return error;
    for (size_t i = 0; i < count; i++) {
        uint32_t bits; /* read as IEEE 754, so that even this needs no floating point */
        memcpy(&bits, samples + i, sizeof bits);
        int exponent = (int)(bits >> 23 & 0xff);
        int32_t digits = (int32_t)(bits & 0x7fffff) | (exponent ? 0x800000 : 0);
        number sample = normal(bits >> 31 ? -digits : digits, most(exponent, 1) - 150);
        take_sample(state_of(stream), exponent == 0xff ? NULL : &sample);
    }
    state_of(stream)->status = OPEN;
    return BF_OK;
}

int bf_write_i16(bf_stream *stream, const int16_t *samples, size_t count) {
    int error = begin_call(stream, samples || !count);
    if (error) return error;
    for (size_t i = 0; i < count; i++) {
        number sample = normal(samples[i], 0);
        take_sample(state_of(stream), samples[i] == BF_MISSING_I16 ? NULL : &sample);
    }
    state_of(stream)->status = OPEN;
    return BF_OK;
}

SMALL const char *bf_kind_name(bf_kind kind) {
    static const char *const names[] = KIND_NAMES;
    return (unsigned)kind < (unsigned)COUNT(names) ? names[kind] : "";
}

SMALL int bf_finish(bf_stream *stream) {
    int error = begin_call(stream, 1);
    if (error) return error;
    state *s = state_of(stream);
    while (has_work(s)) do_a_piece(s);
    s->is_finishing = 1;
    while (s->taken && (float)(WINDOW - s->lag) < position_of(s, s->taken)) {
        take_step(&s->front, guarded_step(&s->outliers, NULL));
        while (completes_hop(&s->front)) take_hop(s);
        while (has_work(s)) do_a_piece(s);
    }
    end_episodes(s);
    s->status = 0;
    return BF_OK;
}
