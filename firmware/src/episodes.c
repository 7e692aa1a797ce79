/* ---- Episodes. The kind of each end follows that of its start. ---- */

#define UNREPORTED BF_BEAT /* in place of the kind of a start */

/* Begins an episode at `start`, unless one is going on, and extends it to `end`. */
SMALL static void cover(const state *s, episodes *e, bf_kind kind, uint64_t start, uint64_t end) {
    if (!e->on) {
        e->on = 1, e->end = later(start, e->end);
        if (kind != UNREPORTED) report_edge(s, kind, e->end);
    }
    e->end = later(end, e->end);
}

SMALL static void close_at(const state *s, episodes *e, bf_kind kind, uint64_t end) {
    if (e->on) e->end = later(end, e->end);
    if (e->on && kind != UNREPORTED) report_edge(s, (bf_kind)(kind + 1), e->end);
    e->on = e->against = 0;
}

/* Begins or ends an episode after so many flags in a row, dated from the first of them. */
HELPER void debounce(const state *s, episodes *e, bf_kind kind, int to_begin, int to_end, int flag,
                     uint64_t sample) {
    if (!e->against && !e->on) e->since = sample;
    e->against = flag != e->on ? e->against + 1 : 0;
    if (flag && (e->on || e->against == to_begin))
        cover(s, e, kind, e->since, sample), e->against = 0;
    else if (!flag && e->against == to_end) close_at(s, e, kind, 0);
}
