/* ---- Asystole and unusable stretches, each between two trusted moments. ---- */

HELPER uint64_t samples_in(const state *s, float positions) {
    return (uint64_t)nearest(positions * s->ratio);
}

/* Over two samples, in which the ringing of a resampled spike cancels. */
HELPER float slope_at(const float *value) { return fabsf(value[0] - value[-2]); }

static float steepest(const float *values, int count) {
    float slope = 0;
    for (int i = 0; i < count; i++) slope = larger(slope, slope_at(values + i));
    return slope;
}

/* Learns how steep a QRS complex is from the beat at this position. */
SMALL static void measure(state *s, float position) {
    const float *at = s->narrow + HISTORY - WINDOW + nearest(position);
    float change = steepest(at - QRS_REACH, 2 * QRS_REACH + 1) - s->qrs_slope;
    s->qrs_slope += s->qrs_slope > 0 ? change / SIZED_BEATS : change;
}

static void disturb(state *s, uint64_t sample) {
    close_at(s, &s->asystole, BF_ASYSTOLE_START, 0);
    s->calm_since = later(sample, s->calm_since);
}

SMALL static void judge(state *s, uint64_t now, int is_unreadable) {
    uint64_t clear = samples_in(s, CLEAR);
    s->unjudged = 0;
    if (is_unreadable) {
        disturb(s, now);
        if (now + clear > s->trusted_until + samples_in(s, PAUSE))
            cover(s, &s->unusable, BF_UNUSABLE_START, s->trusted_until, now - clear);
    } else if (now >= s->calm_since + samples_in(s, ASYSTOLE)) {
        close_at(s, &s->unusable, BF_UNUSABLE_START, s->calm_since);
        cover(s, &s->asystole, BF_ASYSTOLE_START, s->calm_since, now);
        s->trusted_until = now;
    }
}

/* A heart is at work here. An unusable stretch keeps clear of its waves. */
SMALL static void trust(state *s, uint64_t sample) {
    uint64_t clear = samples_in(s, CLEAR);
    if (s->unjudged > 0) judge(s, sample, s->unjudged > STEEP * s->qrs_slope);
    close_at(s, &s->unusable, BF_UNUSABLE_START, later(sample, clear) - clear);
    close_at(s, &s->asystole, BF_ASYSTOLE_START, sample);
    s->trusted_until = sample + clear, s->calm_since = sample, s->poor = 0;
}

/* A beat of very low quality. */
HELPER void doubt(state *s, uint64_t sample) {
    disturb(s, sample);
    s->poor = least(s->poor + 1, NOISY_BEATS);
    if (s->poor == NOISY_BEATS || s->unusable.on)
        cover(s, &s->unusable, BF_UNUSABLE_START, s->trusted_until, sample);
}

/* Of the hop that ends so many positions before the window does. */
static int is_restless(const state *s, int age, float share) {
    const float *hop = s->narrow + HISTORY - HOP - age;
    float steep = share * (s->qrs_slope > 0 ? s->qrs_slope : steepest(hop, HOP));
    int count = 0;
    for (int i = 0; i < HOP; i++) count += slope_at(hop + i) > steep;
    return count > MOST_STEEP;
}

/* Judges the latest hop, in which and before which no beat is waiting. */
SMALL static void judge_silence(state *s) {
    uint64_t now = sample_at(s, WINDOW - UNSEEN);
    int is_missing = s->missing > HOP / 2, restless = is_restless(s, 0, STEEP);
    if (restless && !is_missing && s->qrs_slope <= 0 && now < samples_in(s, PATIENCE)) {
        float total = 0; /* beside a first beat, this may yet turn out to be calm */
        for (int i = HISTORY - HOP; i < HISTORY; i++) total += slope_at(s->narrow + i);
        s->unjudged = larger(s->unjudged, total / HOP);
    } else judge(s, now, restless || is_missing);
}

/* A hop with no beat. After many, the beats before say nothing of those to come. */
SMALL static void pass_in_silence(state *s) {
    s->silent_hops = least(s->silent_hops + 1, FORGOTTEN_HOPS);
    int is_long = s->silent_hops == FORGOTTEN_HOPS;
#if BF_WITH_CLASSIFIER
    if (is_long) s->kept = 0, s->engine.settled = 0;
#endif
    if (is_long || s->unusable.on || s->asystole.on || s->fibrillation.on) end_rhythms(s);
}

SMALL static void end_episodes(state *s) {
    s->sustained.on = 0;
    end_rhythms(s);
    close_at(s, &s->fibrillation, BF_VF_START, 0);
    close_at(s, &s->unusable, BF_UNUSABLE_START, s->taken);
    close_at(s, &s->asystole, BF_ASYSTOLE_START, s->taken);
}
