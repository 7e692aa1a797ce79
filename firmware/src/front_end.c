/* ---- From samples at any rate to hops at FS, in integers. ---- */

#define ONE ((int64_t)1 << 32)
#define VALUE_BITS 25 /* leaves room for the overshoot of the filters, and for the sharpness */
#define RING 128      /* more samples than the kernel spans at BF_MAX_FS */
#define WIDE_RING 256
#define LAG_BITS 22

typedef struct {
    int exponent; /* all of `values` are in units of 2^exponent, which follows the signal's size */
    struct {
        int32_t in[RING], wide[WIDE_RING], narrow[HOP], sharp[HOP];
        int32_t latest, low, high; /* in this hop, from its start */
    } values;
    int64_t step, position; /* of the next wide sample, from the latest sample in; 1 is ONE */
    int32_t spacing;        /* of the samples in, in entries of the kernel */
    int reach, head, filled;
} front_end;

typedef char a_double_has_64_bits[sizeof(double) == sizeof(uint64_t) ? 1 : -1];

/* With ONE for 1; 0 if it is far from any rate. Arithmetic on doubles would take 2 KB of flash. */
static int64_t as_fixed(double fs) {
    uint64_t bits, top = (uint64_t)1 << 52;
    memcpy(&bits, &fs, sizeof bits);
    int exponent = (int)(bits >> 52) - 1023;
    return exponent < 0 || exponent > 20 ? 0 : (int64_t)((bits % top + top) >> (20 - exponent));
}

static void start_front_end(front_end *f, int64_t rate) {
    f->step = (rate + RATIO * FS / 2) / (RATIO * FS);
    int64_t stretch = f->step > ONE ? f->step : ONE;
    f->spacing = (int32_t)((ONE * KERNEL_STEPS << LAG_BITS) / stretch);
    f->reach = (int)((KERNEL_LOBES * stretch + ONE - 1) / ONE);
    f->position = (1 + LOOK) * ONE;
    f->exponent = NOTHING;
}

static void rescale(int32_t *values, int count, int bits) {
    for (int i = 0; i < count; i++) values[i] = shifted_down(values[i], bits);
}

static void change_unit(front_end *f, int exponent) {
    int bits = exponent - f->exponent;
    rescale(f->values.in, RING, bits), rescale(f->values.wide, WIDE_RING, bits);
    rescale(f->values.narrow, HOP, bits), rescale(f->values.sharp, HOP, bits);
    rescale(&f->values.latest, 1, bits), rescale(&f->values.low, 1, bits);
    rescale(&f->values.high, 1, bits);
    f->exponent = exponent;
}

static void take_step(front_end *f, number step) {
    int needed = most(octave(step), f->exponent + bits_in(size_of(f->values.latest))) + 1;
    if (step.digits && needed > f->exponent + VALUE_BITS) change_unit(f, needed + 1 - VALUE_BITS);
    int32_t value = f->values.latest += shifted_down(step.digits, f->exponent - step.exponent);
    if (value < f->values.low) f->values.low = value;
    if (value > f->values.high) f->values.high = value;
    f->values.in[f->head = (f->head + 1) & (RING - 1)] = value;
    f->position -= ONE;
}

/* The wide sample that lies `part` of a sample after the one taken `reach` samples ago. */
static int32_t interpolate(const front_end *f, uint32_t part) {
    if (!part && f->step <= ONE) return f->values.in[(f->head - f->reach) & (RING - 1)];
    int32_t lag = f->reach * f->spacing - (int32_t)((int64_t)f->spacing * part >> 32), total = 0;
    int64_t sum = 0;
    for (int age = 0; age < 2 * f->reach; age++, lag -= f->spacing) {
        int32_t apart = (int32_t)size_of(lag), entry = apart >> LAG_BITS;
        if (entry + 1 >= COUNT(kernel)) continue;
        int32_t between = apart >> (LAG_BITS - 15) & 0x7fff;
        int32_t weight = kernel[entry] + ((kernel[entry + 1] - kernel[entry]) * between >> 15);
        if (weight) sum += product(weight, f->values.in[(f->head - age) & (RING - 1)]);
        total += weight;
    }
    return (int32_t)(sum / total);
}

HELPER int32_t wide_at(const front_end *f, int index) {
    return f->values.wide[index & (WIDE_RING - 1)];
}

static void filter(front_end *f, int index) {
    int middle = RATIO * (index - DELAY);
    int64_t sum = product(low_pass[0], wide_at(f, middle));
    uint32_t sharpest = 0;
    for (int lag = 1; lag < COUNT(low_pass); lag++)
        sum += product(low_pass[lag], wide_at(f, middle - lag) + wide_at(f, middle + lag));
    for (int at = middle; at < middle + RATIO; at++) {
        uint32_t size = size_of(wide_at(f, at) + 6 * wide_at(f, at - 2) + wide_at(f, at - 4) -
                                4 * (wide_at(f, at - 1) + wide_at(f, at - 3)));
        sharpest = size > sharpest ? size : sharpest;
    }
    f->values.narrow[index] = (int32_t)((sum + (1 << (LOW_PASS_BITS - 1))) >> LOW_PASS_BITS);
    f->values.sharp[index] = (int32_t)sharpest;
}

/* Makes the wide samples that are due, and stops early with 1 if they complete a hop. */
static int completes_hop(front_end *f) {
    while (f->position < (1 - f->reach) * ONE) {
        f->values.wide[f->filled++] = interpolate(f, (uint32_t)(f->position + f->reach * ONE));
        f->position += f->step;
        if (f->filled % RATIO == 0) filter(f, f->filled / RATIO - 1);
        if (f->filled == RATIO * HOP) return 1;
    }
    return 0;
}

static uint32_t lower_by(int32_t *values, int count, int32_t zero) {
    uint32_t sizes = 0;
    for (int i = 0; i < count; i++) sizes |= size_of(values[i] -= zero);
    return sizes;
}

/* Measures from the latest sample, in the finest unit that fits. So nothing can drift. */
static void start_hop(front_end *f) {
    uint32_t sizes = lower_by(f->values.in, RING, f->values.latest) |
                     lower_by(f->values.wide, WIDE_RING, f->values.latest);
    memset(f->values.narrow, 0, sizeof f->values.narrow);
    memset(f->values.sharp, 0, sizeof f->values.sharp);
    f->values.latest = f->values.low = f->values.high = f->filled = 0;
    change_unit(f, sizes ? f->exponent + bits_in(sizes) + 1 - VALUE_BITS : NOTHING);
}

typedef char a_hop_fills_the_wide_ring[RATIO * HOP == WIDE_RING ? 1 : -1];
