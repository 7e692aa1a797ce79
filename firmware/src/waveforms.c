/* ---- The waveforms of the latest beats, and what is usual among them. ---- */

#define PI 3.14159265f
#define QRS_LENGTH (QRS_END - QRS_START)

HELPER beat *kept_beat(state *s, int index) {
    return &s->beats[(unsigned)(s->oldest + index) % KEPT_BEATS];
}

SHARED void read_waveform(float *out, state *s, int index, int start, int end) {
    const beat *b = kept_beat(s, index);
    for (int i = start; i < end; i++) out[i - start] = (float)b->waveform[i] * b->unit;
}

static float centre_of_energy(const float *level, float position) {
    float energy[2 * ENERGY_REACH], steepest = 0, shift = 0;
    int start = nearest(position);
    for (int i = 0, at = start - ENERGY_REACH; i < COUNT(energy); i++, at++) {
        energy[i] = level[within(at + 1, WINDOW)] - level[within(at, WINDOW)];
        steepest = larger(fabsf(energy[i]), steepest);
    }
    for (int i = 0; i < COUNT(energy); i++) energy[i] /= steepest + TINY, energy[i] *= energy[i];
    for (int pass = 0; pass < 3; pass++) {
        float moment = 0, total = 0;
        for (int i = 0; i < COUNT(energy); i++) {
            float middle = (float)(i - ENERGY_REACH) + 0.5f, away = (middle - shift) * (1.0f / 9);
            float near = energy[i] * larger(1 - away * away, 0);
            moment += near * middle, total += near;
        }
        shift = moment / (total + TINY);
    }
    return (float)start + clip(shift, -ENERGY_REACH, ENERGY_REACH);
}

/* By its series, since the library's sine would cost 4 KB of flash. */
static float sinc(float x) {
    int whole = nearest(x);
    float part = x - (float)whole, square = PI * PI * part * part, sum = 1;
    for (int n = 12; n; n -= 2) sum = 1 - sum * square / (float)(n * (n + 1));
    return whole ? (whole % 2 ? -sum : sum) * part / x : sum;
}

SMALL static void keep_beat(state *s, const float *level, float position) {
    if (s->kept == KEPT_BEATS) s->oldest = (s->oldest + 1) % KEPT_BEATS, s->kept--;
    beat *b = kept_beat(s, s->kept++);
    float taps[2 * SHAPE_LOBES], around[SHAPE + COUNT(taps) - 1];
    b->centre = centre_of_energy(level, position);
    int first = whole_part(b->centre) + 1 - SHAPE_LOBES;
    for (int t = 0; t < COUNT(taps); t++) {
        float lag = (float)(first + t) - b->centre;
        taps[t] = sinc(lag) * sinc(lag / SHAPE_LOBES);
    }
    float gain = 1 / (mean(taps, COUNT(taps)) * (2 * SHAPE_LOBES));
    for (int i = 0; i < COUNT(around); i++)
        around[i] = level[within(first + i - SHAPE_BEFORE, WINDOW)];
    float *waveform = around, largest = TINY;
    for (int i = 0; i < SHAPE; i++) waveform[i] = dot(taps, around + i, COUNT(taps)) * gain;
    float segment = mean(waveform + PR_START, PR_END - PR_START);
    for (int i = 0; i < SHAPE; i++) largest = larger(fabsf(waveform[i] -= segment), largest);
    b->size = range(waveform + QRS_START, QRS_LENGTH), b->log_size = logf(b->size + TINY);
    b->unit = largest / INT16_MAX, gain = INT16_MAX / largest;
    for (int i = 0; i < SHAPE; i++) b->waveform[i] = (int16_t)nearest(waveform[i] * gain);
}

/* In integers, which are far cheaper without an FPU. */
static void average_waveforms(state *s, int start, int end) {
    usual_beat *usual = &USUAL(s);
    int32_t shares[KEPT_BEATS] = {0}; /* by place in the ring; they add up to 2^30 */
    float total = TINY;
    for (int b = 0; b < s->kept; b++) total += usual->weights[b] * kept_beat(s, b)->unit;
    for (int b = 0; b < s->kept; b++) {
        float share = clip(usual->weights[b] * kept_beat(s, b)->unit / total, 0, 1);
        shares[kept_beat(s, b) - s->beats] = (int32_t)(share * (1 << 30));
    }
    float unit = total / (mean(usual->weights, s->kept) * (float)s->kept * (1 << 14));
    for (int i = start; i < end; i++) {
        int64_t sum = 0;
        for (int b = 0; b < KEPT_BEATS; b++) sum += product(s->beats[b].waveform[i], shares[b]);
        usual->waveform[i] = (float)(int32_t)(sum >> 16) * unit;
    }
}

/* The weights favour beats that are on time and alike, even in bigeminy. */
static void weigh_by_timing(state *s) {
    usual_beat *usual = &USUAL(s);
    float first[8] = {1}, log_size = 0;
    int count = s->kept, early = least(count - 1, COUNT(first));
    for (int b = 1; b < count; b++) {
        float apart = kept_beat(s, b)->centre - kept_beat(s, b - 1)->centre;
        float rr = clip(apart * (1.0f / FS), SHORTEST_RR, LONGEST_RR);
        usual->log_rr[b] = logf(rr);
        if (b <= early) first[b - 1] = rr;
    }
    usual->log_rr[0] = logf(median(first, most(early, 1)));
    for (int b = 0; b < count; b++) log_size += kept_beat(s, b)->log_size;
    usual->scale = expf(-log_size / (float)count);
    for (int b = 0; b < count; b++) {
        float late = usual->log_rr[b] - nearby_mean(usual->log_rr, count, b, 8);
        float size = larger(kept_beat(s, b)->size * usual->scale, 1);
        usual->on_time[b] = expf(6 * clip(late, -0.7f, 0.1f));
        usual->weights[b] = usual->on_time[b] / (size * size);
    }
}

static void weigh_by_likeness(state *s) {
    usual_beat *usual = &USUAL(s);
    average_waveforms(s, QRS_START, QRS_END);
    for (int b = 0; b < s->kept; b++) {
        float own[QRS_LENGTH];
        read_waveform(own, s, b, QRS_START, QRS_END);
        float apart = distance(own, usual->waveform + QRS_START, QRS_LENGTH) * usual->scale + 0.03f;
        usual->weights[b] = usual->on_time[b] / (apart * apart * apart);
    }
}

static void find_usual_waveform(state *s) {
    usual_beat *usual = &USUAL(s);
    const float *qrs = usual->waveform + QRS_START;
    average_waveforms(s, 0, SHAPE);
    usual->size = range(qrs, QRS_LENGTH) + TINY;
    usual->upright = (qrs[highest(qrs, QRS_LENGTH)] < usual->size / 2 ? -1.0f : 1.0f) / usual->size;
}
