/* ---- Episodes. The kind of each end follows that of its start. ---- */

static void open_episode(const state *s, debouncer *d, bf_kind start) {
    d->on = 1, d->disagreeing = 0;
    report(s, start, d->since, 0, 0);
}

static void close_episode(const state *s, debouncer *d, bf_kind start) {
    if (d->on) report(s, (bf_kind)(start + 1), d->end, 0, 0);
    d->on = d->disagreeing = 0;
}

/* Opens or closes an episode after `needed` flags in a row, dated from the first of them. */
HELPER void debounce(const state *s, debouncer *d, bf_kind start, int needed, int flag,
                     uint64_t sample) {
    if (!d->disagreeing) d->since = sample;
    d->disagreeing = flag != d->on ? d->disagreeing + 1 : 0;
    if (d->disagreeing == needed) (flag ? open_episode : close_episode)(s, d, start);
    if (d->on && flag) d->end = sample;
}

/* An unusable stretch lies between two moments that can be trusted, clear of their waves. */
static void end_unusable(state *s, uint64_t sample) {
    s->unusable.end = sample > s->trusted_until ? sample : s->trusted_until;
    close_episode(s, &s->unusable, BF_UNUSABLE_START);
}

static void trust(state *s, uint64_t sample) {
    uint64_t clear = (uint64_t)nearest(CLEAR * s->ratio);
    end_unusable(s, sample > clear ? sample - clear : 0);
    s->trusted_until = sample + clear, s->poor = 0;
}

static void lose_signal(state *s) {
    s->unusable.since = s->trusted_until;
    if (!s->unusable.on) open_episode(s, &s->unusable, BF_UNUSABLE_START);
}

/* A hop with no beat. After many, the beats before say nothing of those to come. */
static void pass_in_silence(state *s, int is_lost) {
    s->silent_hops = least(s->silent_hops + 1, LONG_SILENCE_HOPS);
    int is_long = s->silent_hops == LONG_SILENCE_HOPS;
    if (is_lost && (is_long || is_still(&s->outliers))) lose_signal(s);
#if BF_WITH_CLASSIFIER
    if (is_long) s->kept = 0, s->engine.settled = 0;
#endif
#if BF_WITH_AF
    int is_over = is_long || s->unusable.on;
#if BF_WITH_VF
    is_over |= s->ventricular.on;
#endif
    if (is_over) close_episode(s, &s->atrial, BF_AF_START);
#endif
}

static void end_episodes(state *s) {
#if BF_WITH_AF
    close_episode(s, &s->atrial, BF_AF_START);
#endif
#if BF_WITH_VF
    close_episode(s, &s->ventricular, BF_VF_START);
#endif
    end_unusable(s, s->taken);
}
