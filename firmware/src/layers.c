/* ---- One position of one layer, in integers. The DSP and the portable code give the same. ---- */

#if defined(__GNUC__) && defined(__ARM_FEATURE_SIMD32) && !defined(__ARM_BIG_ENDIAN) && \
    !defined(BF_PORTABLE)
#define WITH_DSP 1
#define IN_WORDS __attribute__((aligned(4)))
#else
#define WITH_DSP 0
#define IN_WORDS
#endif

/* Weights come in blocks of four outputs by four inputs. Each is raised by 128, and the inputs of
 * an output are in the order 0, 2, 1, 3: a mask then leaves a pair that SMLAD can take. */
typedef struct {
    const uint8_t *weights; /* none for a sum, which adds `in` and `other` */
    const int32_t *factors; /* a bias and a multiplier for each output; a sum's two multipliers */
    uint16_t in, other, out;
    uint16_t channels, outputs; /* of each position */
    uint16_t column, row;       /* where its outputs begin among those of a position, and of all */
    uint16_t width, first;      /* positions in, and the first out that anything reads */
    uint8_t in_zero, other_zero, out_zero; /* the bytes that stand for 0 */
    uint8_t kernel, stride, dilation, padding, shift;
} layer;

HELPER uint8_t to_byte(int32_t value) {
    return (uint8_t)(value < 0 ? 0 : value > 255 ? 255 : value);
}

#if WITH_DSP
typedef struct {
    int16_t values[PATCH];
    int count;
} patch;

HELPER void gather(patch *p, int place, int value) { p->values[place] = (int16_t)value; }

HELPER uint64_t next_eight(const void **bytes) {
    uint64_t words;
    __asm__ volatile("ldrd %0, %H0, [%1], #8" : "=&r"(words), "+r"(*bytes) : : "memory");
    return words;
}

HELPER int32_t add_four(int32_t sum, uint32_t weights, uint64_t values) {
    uint32_t pair;
    __asm__("uxtb16 %1, %2\n\t"
            "smlad %0, %1, %3, %0\n\t"
            "uxtb16 %1, %2, ror #8\n\t"
            "smlad %0, %1, %4, %0"
            : "+&r"(sum), "=&r"(pair)
            : "r"(weights), "r"((uint32_t)values), "r"((uint32_t)(values >> 32)));
    return sum;
}

SHARED void multiply(const patch *p, const void *weights, int32_t *sums) {
    int32_t a = 0, b = 0, c = 0, d = 0;
    const void *next = p->values, *end = p->values + p->count;
    do {
        uint64_t values = next_eight(&next), two = next_eight(&weights);
        a = add_four(a, (uint32_t)two, values), b = add_four(b, (uint32_t)(two >> 32), values);
        two = next_eight(&weights);
        c = add_four(c, (uint32_t)two, values), d = add_four(d, (uint32_t)(two >> 32), values);
    } while (next != end);
    sums[0] = a, sums[1] = b, sums[2] = c, sums[3] = d;
}
#else
/* Half of the values that follow a ReLU are 0, so this patch lists only the others. */
typedef struct {
    int32_t entries[2 * PATCH]; /* where the weight lies, and the value */
    int count;
} patch;

HELPER void gather(patch *p, int place, int value) {
    if (!value) return;
    p->entries[p->count++] = (place >> 2 << 4) + (place & 1) * 2 + (place >> 1 & 1);
    p->entries[p->count++] = value;
}

SHARED void multiply(const patch *p, const uint8_t *weights, int32_t *sums) {
    int32_t a = 0, b = 0, c = 0, d = 0;
    for (const int32_t *entry = p->entries, *end = entry + p->count; entry != end; entry += 2) {
        const uint8_t *w = weights + entry[0];
        int32_t value = entry[1];
        a += w[0] * value, b += w[4] * value, c += w[8] * value, d += w[12] * value;
    }
    sums[0] = a, sums[1] = b, sums[2] = c, sums[3] = d;
}
#endif

HELPER int patch_length(const layer *l) { return (l->kernel * l->channels + 3) / 4 * 4; }

/* A tap beyond the ends is null. */
static void convolve(const layer *l, const uint8_t *const *taps, uint8_t *out) {
    patch p;
    int place = 0, length = patch_length(l), shift = l->shift, zero = l->in_zero;
    int32_t total = 0, half = (int32_t)(2 * l->out_zero + 1) << (shift - 1), sums[4];
    p.count = WITH_DSP ? length : 0;
    for (int k = 0; k < l->kernel; k++) {
        const uint8_t *in = taps[k];
        int end = place + l->channels;
        if (in)
            for (; place < end; place++) gather(&p, place, *in - zero), total += *in++ - zero;
        for (; place < end; place++) gather(&p, place, 0);
    }
    for (; place < length; place++) gather(&p, place, 0);

    const int32_t *factors = l->factors;
    int32_t silent = l->out_zero ? INT32_MIN : 0; /* after a ReLU, what lies below needs no work */
    for (int o = 0, outputs = l->outputs; o < outputs; o += 4) {
        multiply(&p, l->weights + o * length, sums);
        for (const int32_t *at = sums, *end = at + least(outputs - o, 4); at != end; factors += 2) {
            int32_t sum = *at++ - 128 * total + factors[0];
            if (sum <= silent) *out++ = 0;
            else *out++ = to_byte(((int32_t)(product(sum, factors[1]) >> 32) + half) >> shift);
        }
    }
}

static void add(const layer *l, const uint8_t *in, const uint8_t *other, uint8_t *out) {
    int32_t first = l->factors[0], second = l->factors[1], shift = l->shift;
    int32_t start = ((int32_t)(2 * l->out_zero + 1) << (shift - 1)) - l->in_zero * first -
                    l->other_zero * second;
    for (const uint8_t *end = in + l->channels; in != end;)
        *out++ = to_byte((start + *in++ * first + *other++ * second) >> shift);
}

/* A sum has two taps. Returns the effort, in multiplications that would take as long. */
static int compute(const layer *l, const uint8_t *const *taps, uint8_t *out) {
    if (!l->weights) {
        add(l, taps[0], taps[1], out + l->column);
        return OUTPUT_EFFORT * l->outputs;
    }
    convolve(l, taps, out + l->column);
    return (patch_length(l) + OUTPUT_EFFORT) * l->outputs;
}
