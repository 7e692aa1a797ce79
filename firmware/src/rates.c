/* ---- The dangerous rhythms that a rule over the beats finds. ---- */

typedef struct {
    bf_kind kind;
    int beats, ventricular; /* so many in a row; and whether all must be V */
    float over_bpm, under_bpm;
} rate;

static const rate rates[RATE_COUNT] = RATES;

HELPER int is_sustained(const state *s, const rate *r) { return r->ventricular && s->sustained.on; }

SMALL static void watch_rates(state *s, uint64_t sample, char label) {
    if (s->latest_beat < s->gap_end && sample > s->gap_start) s->in_a_row = s->v_in_a_row = 0;
    drop_first(s->recent, 1, RATE_BEATS, sizeof *s->recent);
    s->recent[RATE_BEATS - 1] = (uint32_t)(s->latest_beat = sample);
    s->in_a_row = least(s->in_a_row + 1, RATE_BEATS);
    s->v_in_a_row = label == 'V' ? least(s->v_in_a_row + 1, RATE_BEATS) : 0;
    for (const rate *r = rates; r < rates + RATE_COUNT; r++) {
        episodes *own = &s->by_rate[r - rates];
        uint32_t length = (uint32_t)sample - s->recent[RATE_BEATS - least(r->beats, s->in_a_row)];
        float at_1_bpm = (float)(60 * FS * (r->beats - 1)) * s->ratio;
        if ((r->ventricular ? s->v_in_a_row : s->in_a_row) >= r->beats &&
            (float)length * r->over_bpm < at_1_bpm && (float)length * r->under_bpm > at_1_bpm)
            cover(s, own, r->kind, sample - length, sample);
        else if (own->end <= sample - length && !is_sustained(s, r)) close_at(s, own, r->kind, 0);
    }
}

/* The latest hop lacks enough samples to hide a beat, so an interval across it is unknown. */
SMALL static void note_gap(state *s) {
    if (s->gap_end <= s->latest_beat) s->gap_start = sample_at(s, WINDOW + DELAY - HOP);
    s->gap_end = sample_at(s, WINDOW + DELAY);
}

SMALL static void end_rhythms(state *s) {
    s->in_a_row = s->v_in_a_row = 0;
    for (const rate *r = rates; r < rates + RATE_COUNT; r++)
        if (!is_sustained(s, r)) close_at(s, &s->by_rate[r - rates], r->kind, 0);
#if BF_WITH_AF
    close_at(s, &s->atrial, BF_AF_START, 0);
#endif
}
