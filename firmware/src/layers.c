/* ---- One position of one layer, in integers. The DSP and the portable code give the same. ---- */

#if defined(__GNUC__) && defined(__ARM_FEATURE_SIMD32) && !defined(__ARM_BIG_ENDIAN) && \
    !defined(BF_PORTABLE)
#define WITH_DSP 1
#define IN_WORDS __attribute__((aligned(4)))
#else
#define WITH_DSP 0
#define IN_WORDS
#endif

enum { CONVOLVE, ADD, DEPTHWISE, MEAN, MAX, MULTIPLY, TABLE };

/* Weights are raised by 128. A convolution's come four outputs at a time: a word holds two outputs
 * of one input, and then of the next, and a mask leaves a pair that SMLAD can take. */
typedef struct {
    const uint8_t *weights;
    const int16_t *factors; /* a bias and a multiplier for each output; a sum's two are biases */
    uint16_t in, other, out;
    uint16_t channels, outputs; /* of each position */
    uint16_t column, row;       /* where its outputs begin among those of a position, and of all */
    uint16_t width, first, end; /* positions in; the first out that anything reads, and the end */
    uint16_t kernel;
    uint8_t in_zero, other_zero, out_zero; /* the bytes that stand for 0 */
    uint8_t stride, dilation, padding, shift;
    uint8_t spreads; /* whether `other` has one position, which serves all */
    uint8_t kind;
} layer;

HELPER int has_other(const layer *l) { return l->kind == ADD || l->kind == MULTIPLY; }

/* The two share three words: the top of each, and then the last byte of each. */
#define FACTOR_WORDS 3
HELPER int32_t bias_of(const int16_t *f) { return f[0] * 0x100 + (uint8_t)f[2]; }
HELPER int32_t multiplier_of(const int16_t *f) { return f[1] * 0x10000 + (uint16_t)f[2]; }

HELPER uint8_t to_byte(int32_t value) {
#if WITH_DSP
    __asm__("usat %0, #8, %0" : "+r"(value));
    return (uint8_t)value;
#else
    return (uint8_t)(value < 0 ? 0 : value > 255 ? 255 : value);
#endif
}

#if WITH_DSP
typedef struct {
    int16_t values[PATCH] IN_WORDS;
    int count;
} patch;

HELPER void start_patch(patch *p, int length) {
    memset(p->values + (p->count = length) - 4, 0, 4 * sizeof *p->values); /* the padding */
}

HELPER void leave_out(patch *p, int place, int count) {
    memset(p->values + place, 0, (size_t)count * sizeof *p->values);
}

HELPER int32_t gather(patch *p, int place, const uint8_t *in, const uint8_t *end, int zero) {
    int32_t total = (int32_t)(in - end) * zero;
    int16_t *value = p->values + place;
    for (const uint8_t *last = end - (end - in) % 4; in != last; in += 4, value += 4) {
        uint32_t low, high, even;
        memcpy(&low, in, sizeof low);
        __asm__("usada8 %3, %0, %5, %3\n\t"
                "uxtab16 %2, %4, %0\n\t"
                "uxtab16 %1, %4, %0, ror #8\n\t"
                "pkhbt %0, %2, %1, lsl #16\n\t"
                "pkhtb %1, %1, %2, asr #16"
                : "+&r"(low), "=&r"(high), "=&r"(even), "+&r"(total)
                : "r"((uint16_t)-zero * 0x10001u), "r"(0));
        memcpy(value, &low, sizeof low), memcpy(value + 2, &high, sizeof high);
    }
    for (; in != end; in++) total += *in, *value++ = (int16_t)(*in - zero);
    return total;
}

HELPER uint64_t next_eight(const void **bytes) {
    uint64_t words;
    __asm__ volatile("ldrd %0, %H0, [%1], #8" : "=&r"(words), "+r"(*bytes) : : "memory");
    return words;
}

HELPER void add_four(int32_t *one, int32_t *other, uint32_t weights, uint32_t values) {
    uint32_t pair;
    __asm__("uxtb16 %2, %3\n\t"
            "smlad %0, %2, %4, %0\n\t"
            "uxtb16 %2, %3, ror #8\n\t"
            "smlad %1, %2, %4, %1"
            : "+&r"(*one), "+&r"(*other), "=&r"(pair)
            : "r"(weights), "r"(values));
}

HELPER void multiply(const patch *p, const void *weights, int32_t start, int32_t *sums) {
    int32_t a = start, b = start, c = start, d = start;
    const void *next = p->values, *end = p->values + p->count;
    do {
        uint64_t values = next_eight(&next), words = next_eight(&weights);
        uint32_t first = (uint32_t)values, second = (uint32_t)(values >> 32);
        add_four(&a, &b, (uint32_t)words, first), add_four(&c, &d, (uint32_t)(words >> 32), first);
        words = next_eight(&weights);
        add_four(&a, &b, (uint32_t)words, second),
            add_four(&c, &d, (uint32_t)(words >> 32), second);
    } while (next != end);
    sums[0] = a, sums[1] = b, sums[2] = c, sums[3] = d;
}
#else
/* Half of the values that follow a ReLU are 0, so this patch lists only the others. */
typedef struct {
    int32_t entries[2 * PATCH]; /* where the weight lies, and the value */
    int count;
} patch;

HELPER void start_patch(patch *p, int length) { (void)length, p->count = 0; }
HELPER void leave_out(patch *p, int place, int count) { (void)p, (void)place, (void)count; }

SHARED int32_t gather(patch *p, int place, const uint8_t *in, const uint8_t *end, int zero) {
    int32_t total = 0, *entry = p->entries + p->count;
    for (place *= 4; in != end; place += 4) {
        int32_t value = *in++ - zero;
        if (value) *entry++ = place - (place >> 1 & 2), *entry++ = value, total += value;
    }
    p->count = (int)(entry - p->entries);
    return total;
}

SHARED void multiply(const patch *p, const uint8_t *weights, int32_t start, int32_t *sums) {
    int32_t a = start, b = start, c = start, d = start;
    for (const int32_t *entry = p->entries, *end = entry + p->count; entry != end; entry += 2) {
        const uint8_t *w = weights + entry[0];
        int32_t value = entry[1];
        a += w[0] * value, b += w[1] * value, c += w[4] * value, d += w[5] * value;
    }
    sums[0] = a, sums[1] = b, sums[2] = c, sums[3] = d;
}
#endif

HELPER int patch_length(const layer *l) { return (l->kernel * l->channels + 3) / 4 * 4; }

/* The stages of a convolution are functions of their own, so that each has all the registers. */
SHARED int32_t fill_patch(patch *p, const layer *l, const uint8_t *const *taps) {
    int32_t total = 0;
    start_patch(p, patch_length(l));
    for (int place = 0, step = l->channels, end = l->kernel * step; place < end; place += step) {
        const uint8_t *tap = *taps++; /* null beyond the ends */
        if (tap) total += gather(p, place, tap, tap + step, l->in_zero);
        else leave_out(p, place, step);
    }
    return total;
}

SHARED void find_sums(const patch *p, const layer *l, int32_t start, int32_t *sums) {
    const uint8_t *weights = l->weights;
    int step = 4 * patch_length(l);
    for (const int32_t *end = sums + l->outputs; sums < end; sums += 4, weights += step)
        multiply(p, weights, start, sums);
}

SHARED void rescale_sums(const layer *l, const int32_t *sums, uint8_t *out) {
    const int16_t *factors = l->factors;
    int32_t shift = l->shift, offset = (int32_t)(2 * l->out_zero + 1) << (shift - 1);
    int32_t silent = l->out_zero ? INT32_MIN : 0; /* after a ReLU, what lies below needs no work */
    for (const uint8_t *end = out + l->outputs; out != end; factors += FACTOR_WORDS) {
        int32_t sum = *sums++ + bias_of(factors);
        if (sum <= silent) {
            *out++ = 0;
            continue;
        }
        *out++ = to_byte(((int32_t)(product(sum, multiplier_of(factors)) >> 32) + offset) >> shift);
    }
}

static void convolve(const layer *l, const uint8_t *const *taps, uint8_t *out) {
    patch p;
    int32_t sums[SUMS];
    find_sums(&p, l, -128 * fill_patch(&p, l, taps), sums);
    rescale_sums(l, sums, out);
}

static void add(const layer *l, const uint8_t *in, const uint8_t *other, uint8_t *out) {
    int32_t first = bias_of(l->factors), second = bias_of(l->factors + FACTOR_WORDS);
    int32_t shift = l->shift;
    int32_t start = ((int32_t)(2 * l->out_zero + 1) << (shift - 1)) - l->in_zero * first -
                    l->other_zero * second;
    for (const uint8_t *end = in + l->channels; in != end;)
        *out++ = to_byte((start + *in++ * first + *other++ * second) >> shift);
}

#if BY_CHANNEL
/* The layers in which an output depends on its own channel alone. */
static void by_channel(const layer *l, const uint8_t *const *taps, uint8_t *out) {
    enum { GAIN = 64 }; /* in place of a weight */
    int32_t sums[SUMS];
    for (int c = 0; c < l->channels; c++) {
        int32_t sum = l->kind == MAX ? INT32_MIN : 0;
        for (int k = 0; k < l->kernel; k++) {
            if (!taps[k]) continue;
            int32_t value = taps[k][c] - l->in_zero;
            if (l->kind == DEPTHWISE) sum += value * (l->weights[k * l->channels + c] - 128);
            else if (l->kind == MEAN) sum += value * GAIN;
            else if (l->kind == MAX) sum = value * GAIN > sum ? value * GAIN : sum;
            else if (l->kind == MULTIPLY) sum = value * GAIN * (taps[1][c] - l->other_zero);
            else out[c] = l->weights[taps[0][c]];
        }
        sums[c] = sum;
    }
    if (l->kind != TABLE) rescale_sums(l, sums, out);
}
#endif

/* With `other`, that is the second tap. Returns the effort, in multiplications as long. */
static int compute(const layer *l, const uint8_t *const *taps, uint8_t *out) {
    if (l->kind == ADD) {
        add(l, taps[0], taps[1], out + l->column);
        return OUTPUT_EFFORT * l->outputs;
    }
#if BY_CHANNEL
    if (l->kind != CONVOLVE) {
        by_channel(l, taps, out);
        return (l->kernel + OUTPUT_EFFORT) * l->outputs;
    }
#endif
    convolve(l, taps, out + l->column);
    return (patch_length(l) + OUTPUT_EFFORT) * l->outputs;
}
