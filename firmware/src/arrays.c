/* ---- Small arrays ---- */

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#ifdef __GNUC__
#define HELPER static inline __attribute__((unused)) /* some switches leave one with no caller */
#define SHARED static __attribute__((unused, noinline))
#define SMALL __attribute__((cold)) /* it takes little of the time, so it is compiled for size */
#else
#define SMALL
#define HELPER static inline
#define SHARED static
#endif

HELPER int least(int a, int b) { return a < b ? a : b; }
HELPER int most(int a, int b) { return a > b ? a : b; }
HELPER int within(int index, int count) { return most(least(index, count - 1), 0); }

/* A Cortex-M0+ has no such instruction, and its library multiplies all 64 bits of both. */
HELPER int64_t product(int32_t a, int32_t b) {
#if defined(__thumb__) && !defined(__thumb2__)
    int32_t a_low = a & 0xffff, b_low = b & 0xffff;
    uint32_t low = (uint32_t)a_low * (uint32_t)b_low;
    int32_t one = (a >> 16) * b_low + (int32_t)(low >> 16);
    int32_t other = a_low * (b >> 16) + (one & 0xffff);
    int32_t high = (a >> 16) * (b >> 16) + (one >> 16) + (other >> 16);
    return (int64_t)((uint64_t)(uint32_t)high << 32 | ((uint32_t)other << 16 | (low & 0xffff)));
#else
    return (int64_t)a * b;
#endif
}

/* These give `b` for NaN, so `clip` gives `low`. */
HELPER float smaller(float a, float b) { return a < b ? a : b; }
HELPER float larger(float a, float b) { return a > b ? a : b; }
HELPER float clip(float value, float low, float high) { return smaller(larger(value, low), high); }

SHARED int whole_part(float position) {
    int whole = (int)clip(position, -1e9f, 1e9f);
    return whole - ((float)whole > position);
}

HELPER int nearest(float position) { return whole_part(position + 0.5f); }

SHARED void drop_first(void *array, int dropped, int count, size_t size) {
    memmove(array, (char *)array + (size_t)dropped * size, (size_t)(count - dropped) * size);
}

SHARED float mean(const float *values, int count) {
    float total = 0;
    for (int i = 0; i < count; i++) total += values[i];
    return total / (float)count;
}

SHARED float dot(const float *first, const float *second, int count) {
    float total = 0;
    for (int i = 0; i < count; i++) total += first[i] * second[i];
    return total;
}

SHARED float rms(const float *values, int count) {
    return sqrtf(dot(values, values, count) / (float)count);
}

/* The RMS of the gaps. */
SHARED float distance(const float *first, const float *second, int count) {
    float total = 0;
    for (int i = 0; i < count; i++) total += (first[i] - second[i]) * (first[i] - second[i]);
    return sqrtf(total / (float)count);
}

SHARED int highest(const float *values, int count) {
    int best = 0;
    for (int i = 1; i < count; i++) best = values[i] > values[best] ? i : best;
    return best;
}

SHARED int lowest(const float *values, int count) {
    int best = 0;
    for (int i = 1; i < count; i++) best = values[i] < values[best] ? i : best;
    return best;
}

HELPER float range(const float *values, int count) {
    return values[highest(values, count)] - values[lowest(values, count)];
}

/* Sorts `values`. */
SHARED float median(float *values, int count) {
    for (int i = 1; i < count; i++) {
        float value = values[i];
        int j = i;
        for (; j && values[j - 1] > value; j--) values[j] = values[j - 1];
        values[j] = value;
    }
    return (values[count / 2] + values[(count - 1) / 2]) / 2;
}

HELPER int mirrored(int index, int count) {
    return index < 0 ? -index : index < count ? index : 2 * (count - 1) - index;
}

/* The neighbours of one value are `width` around it, with the ends mirrored; or all, if few. */
HELPER int neighbours(int count, int width) { return count <= width / 2 ? count : width; }

HELPER int neighbour(int which, int count, int index, int width) {
    return count <= width / 2 ? which : mirrored(index - width / 2 + which, count);
}

SHARED float nearby_mean(const float *values, int count, int index, int width) {
    float total = 0;
    for (int i = 0; i < neighbours(count, width); i++)
        total += values[neighbour(i, count, index, width)];
    return total / (float)neighbours(count, width);
}

SHARED float weighted_mean(const float *values, const float *weights, int count, int index,
                           int width) {
    float total = 0, weight = 0;
    for (int i = 0; i < neighbours(count, width); i++) {
        int at = neighbour(i, count, index, width);
        total += values[at] * weights[at], weight += weights[at];
    }
    return total / weight;
}

/* `out` is the nearby mean of each value. The sum starts afresh often, so rounding cannot grow. */
SHARED void moving_mean(float *out, const float *values, int count, int width) {
    float share = 1 / (float)width;
    for (int first = 0; first < count; first += width) {
        out[first] = nearby_mean(values, count, first, width);
        for (int i = first + 1; i < least(first + width, count); i++)
            out[i] = out[i - 1] + share * (values[mirrored(i + width / 2 - 1, count)] -
                                           values[mirrored(i - width / 2 - 1, count)]);
    }
}

SHARED void remove_baseline(float *out, const float *values, int count, int width) {
    moving_mean(out, values, count, width);
    for (int i = 0; i < count; i++) out[i] = values[i] - out[i];
}
