/* ---- The guard drops the steps from one sample to the next that no heart can make. ---- */

/* digits * 2^exponent: any float or count, with no floating-point arithmetic. */
typedef struct {
    int32_t digits;
    int exponent;
} number;

typedef struct {
    number held;
    int has_held, head;
    number steps[16];      /* a ring, with room for LOOK on each side of one */
    int ranges[GUARD_HOPS]; /* the octaves of the latest hops, from the newest */
    int largest;
    uint32_t absent; /* a bit for each of the latest samples */
    int missing;     /* samples, in this hop */
} guard;

static int bits_in(uint32_t size) {
#if defined(__GNUC__) && defined(__ARM_FEATURE_CLZ)
    return size ? 32 - __builtin_clz(size) : 0;
#else
    int bits = 0;
    for (int half = 16; half; half /= 2)
        if (size >> half) size >>= half, bits += half;
    return bits + (int)size;
#endif
}

HELPER uint32_t size_of(int32_t value) { return (uint32_t)(value < 0 ? -value : value); }

/* By any number of bits; up, if that is negative. */
static int32_t shifted_down(int32_t value, int bits) {
    if (!value || bits > 30) return 0;
    return bits > 0 ? ((value >> (bits - 1)) + 1) >> 1 : value * ((int32_t)1 << -bits);
}

/* With DIGITS bits, so that exponents compare as sizes do. */
#define DIGITS 29
static number normal(int32_t digits, int exponent) {
    int excess = bits_in(size_of(digits)) - DIGITS;
    number result = {shifted_down(digits, excess), digits ? exponent + excess : NOTHING - DIGITS};
    return result;
}

HELPER int octave(number value) { return value.exponent + DIGITS; }

static number difference(number a, number b) {
    int exponent = most(a.exponent, b.exponent);
    int32_t digits = shifted_down(a.digits, exponent - a.exponent);
    return normal(digits - shifted_down(b.digits, exponent - b.exponent), exponent);
}

static void start_guard(guard *g) {
    for (int i = 0; i < COUNT(g->steps); i++) g->steps[i] = normal(0, 0);
    for (int i = 0; i < GUARD_HOPS; i++) g->ranges[i] = NOTHING;
    g->largest = NOTHING;
}

static int is_outlier(const guard *g, number step) {
    int similar = 0;
    if (octave(step) <= g->largest + OVER_RANGE) return 0;
    for (int age = 0; age <= 2 * LOOK; age++)
        similar += g->steps[(g->head - age) & 15].exponent + OVER_CLUSTER >= step.exponent;
    return similar < CLUSTER;
}

/* Takes a sample, or none for a missing one. Returns the step that came LOOK samples ago. */
static number guarded_step(guard *g, const number *sample) {
    g->head = (g->head + 1) & 15;
    g->steps[g->head] = sample && g->has_held ? difference(*sample, g->held) : normal(0, 0);
    if (sample) g->held = *sample, g->has_held = 1;
    g->absent = g->absent << 1 | !sample;
    g->missing += (int)(g->absent >> LOOK & 1);
    number step = g->steps[(g->head - LOOK) & 15];
    return is_outlier(g, step) ? normal(0, 0) : step;
}

static void note_range(guard *g, number hop_range) {
    g->largest = octave(hop_range);
    for (int i = GUARD_HOPS - 1; i; i--)
        g->largest = most(g->largest, g->ranges[i] = g->ranges[i - 1]);
    g->ranges[0] = octave(hop_range);
    }
