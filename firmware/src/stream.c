/* ---- The stream. Positions are samples at FS, from the start of the latest window. ---- */

#define ONE ((int64_t)1 << 32)
#define RING 128 /* more samples than the kernel spans at BF_MAX_FS */
#define WIDE (RATIO * (HOP + 2 * DELAY))

static struct {
    bf_detector detector;
    bf_on_beat on_beat; /* none unless a stream is open */
    void *context;
    int64_t step, position; /* of the next wide sample, from the latest sample in, in fixed point */
    uint64_t taken, length; /* samples so far, and in all once that is known */
    int reach, has_zero, filled, hops, settled;
    float stretch, zero, held;
    float ring[RING], wide[WIDE], narrow[HISTORY], sharp[WINDOW];
    mark marks[KEPT_MARKS + MAX_NEW];
} stream;

static float scratch[HISTORY];

/* Samples in from the latest one back to a position. */
static float age_of(float position) {
    float in_per_wide = (float)stream.step / (float)ONE;
    float next_wide = RATIO * (WINDOW + DELAY);
    return (next_wide - RATIO * position) * in_per_wide - (float)stream.position / (float)ONE;
}

static float filtered_from_start(void) { return (float)(stream.hops * HOP - DELAY); }

static const float *prepare(void) {
    float squares = 0, cubes = 0, largest = 0;
    int filled = stream.hops * HOP < HISTORY ? stream.hops * HOP : HISTORY;
    remove_baseline(scratch, stream.narrow, HISTORY, DETECTOR_BASELINE);
    for (int i = 0; i < HISTORY; i++) {
        squares += scratch[i] * scratch[i];
        largest = larger(largest, fabsf(stream.narrow[i]));
    }
    float level = sqrtf(squares / (float)filled) + QUIET * largest + TINY;
    for (int i = 0; i < HISTORY; i++) {
        scratch[i] = clip(scratch[i] / level, -DETECTOR_LIMIT, DETECTOR_LIMIT);
        cubes += scratch[i] * scratch[i] * scratch[i];
    }
    for (int i = 0; i < HISTORY && cubes < 0; i++) scratch[i] = -scratch[i];
    return scratch + HISTORY - WINDOW;
}

/* The beats that have not been reported, with those that are still too young. */
static int detect(float *positions) {
    static mark found[MAX_MARKS];
    int is_qvat = stream.detector == BF_QVAT, count = stream.settled, beat_count = 0, old = 0;
    int marked = is_qvat ? qvat_marks(prepare(), found, scratch) : network_marks(prepare(), found);
    float first = larger(WINDOW - LAG - HOP - SLACK, WINDOW - filtered_from_start() + EDGE);
    if (count) first = larger(first, stream.marks[count - 1].position + REFRACTORY);
    for (int i = 0; i < marked && count < stream.settled + MAX_NEW; i++) {
        float position = found[i].position;
        int beyond = stream.length && age_of(position + EDGE) + 1 <= (float)(stream.taken - stream.length);
        if (position >= first && position < WINDOW - EDGE && !beyond) stream.marks[count++] = found[i];
    }
    for (int i = stream.settled; i < count; i++)
        if ((is_qvat ? qvat_is_beat : network_is_beat)(stream.marks, count, i))
            positions[beat_count++] = stream.marks[i].position;
    while (old < count && stream.marks[old].position < WINDOW - LAG) old++;
    stream.settled = old < KEPT_MARKS ? old : KEPT_MARKS;
    drop_first(stream.marks, old - stream.settled, old, sizeof *stream.marks);
    return beat_count;
}

static void look(void) {
    float positions[MAX_NEW];
    char labels[MAX_NEW];
    for (int i = 0; i < stream.settled; i++) stream.marks[i].position -= HOP;
    for (int b = 0; b < beats.count; b++) beats.centres[b] -= HOP;
    int count = detect(positions), due = 0;
    while (due < count && positions[due] < WINDOW - LAG) due++;
    if (!due) return;
    remove_baseline(scratch, stream.narrow + HISTORY - WINDOW, WINDOW, CLASSIFIER_BASELINE);
    for (int b = 0; b < count; b++) keep_beat(scratch, positions[b]);
    label_beats(labels, due, count, stream.sharp);
    for (int b = 0; b < due; b++) {
        uint64_t age = (uint64_t)-nearest(-age_of(positions[b]));
        stream.on_beat(stream.taken - 1 - age, labels[b], stream.context);
    }
}

static void filter_hop(void) {
    drop_first(stream.narrow, HOP, HISTORY, sizeof(float));
    drop_first(stream.sharp, HOP, WINDOW, sizeof(float));
    for (int i = 0; i < HOP; i++) {
        const float *from = stream.wide + RATIO * i, *w = from + RATIO * DELAY;
        float sum = 0, sharpest = 0;
        for (int t = 0; t < COUNT(low_pass); t++) sum += low_pass[t] * from[t];
        for (int t = 0; t < RATIO; t++, w++)
            sharpest = larger(sharpest, fabsf(w[0] - 4 * w[-1] + 6 * w[-2] - 4 * w[-3] + w[-4]));
        stream.narrow[HISTORY - HOP + i] = sum;
        stream.sharp[WINDOW - HOP + i] = sharpest;
    }
    drop_first(stream.wide, RATIO * HOP, WIDE, sizeof(float));
    stream.filled = WIDE - RATIO * HOP;
    stream.hops += stream.hops * HOP < HISTORY; /* only a short past matters */
}

/* The wide sample that lies `part` of a sample after the one taken `reach` samples ago. */
static float interpolate(float part) {
    float sum = 0, total = 0;
    for (int age = 0; age < 2 * stream.reach; age++) {
        float lag = fabsf((float)(stream.reach - age) - part) / stream.stretch * KERNEL_STEPS;
        int entry = (int)lag;
        if (entry + 1 >= COUNT(kernel)) continue;
        float weight = kernel[entry] + (lag - (float)entry) * (kernel[entry + 1] - kernel[entry]);
        sum += weight * stream.ring[(stream.taken - 1 - (uint64_t)age) % RING];
        total += weight;
    }
    return sum / total;
}

int bf_start(double fs, bf_detector kind, bf_on_beat on_beat, void *user) {
    memset(&stream, 0, sizeof stream);
    if (!(fs >= BF_MIN_FS && fs <= BF_MAX_FS) || (kind != BF_NETWORK && kind != BF_QVAT) || !on_beat)
        return -1;
    stream.detector = kind, stream.on_beat = on_beat, stream.context = user;
    stream.step = (int64_t)(fs / (RATIO * FS) * (double)ONE + 0.5);
    stream.stretch = larger((float)fs / (RATIO * FS), 1);
    stream.reach = (int)ceilf(KERNEL_LOBES * stream.stretch);
    stream.position = ONE;
    stream.filled = WIDE - RATIO * HOP;
    forget_beats();
    return 0;
}

void bf_push(const float *samples, size_t count) {
    for (size_t i = 0; i < count && stream.on_beat; i++) {
        if (fabsf(samples[i]) < 1e15f) { /* neither NaN nor too large to square */
            if (!stream.has_zero) stream.zero = samples[i], stream.has_zero = 1;
            stream.held = samples[i] - stream.zero;
        }
        stream.ring[stream.taken++ % RING] = stream.held;
        stream.position -= ONE;
        while (stream.position < (1 - stream.reach) * ONE) {
            uint32_t part = (uint32_t)(stream.position + stream.reach * ONE);
            stream.wide[stream.filled++] = interpolate((float)part / (float)ONE);
            stream.position += stream.step;
            if (stream.filled == WIDE) filter_hop(), look();
        }
    }
}

void bf_flush(void) {
    const float missing = NAN;
    stream.length = stream.taken;
    float needed = age_of(WINDOW - LAG - HOP) + (float)stream.reach;
    while (stream.on_beat && stream.length && (float)(stream.taken - stream.length) < needed)
        bf_push(&missing, 1);
    stream.on_beat = NULL;
}
