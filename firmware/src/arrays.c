/* ---- Small arrays ---- */

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static float smaller(float a, float b) { return a < b ? a : b; }
static float larger(float a, float b) { return a > b ? a : b; }
static float clip(float value, float low, float high) { return smaller(larger(value, low), high); }
static int within(int index, int count) { return index < 0 ? 0 : index < count ? index : count - 1; }
static int nearest(float position) { return (int)floorf(position + 0.5f); }

static void drop_first(void *array, int dropped, int count, size_t size) {
    memmove(array, (char *)array + (size_t)dropped * size, (size_t)(count - dropped) * size);
}

static float mean(const float *values, int count) {
    float total = 0;
    for (int i = 0; i < count; i++) total += values[i];
    return total / (float)count;
}

static float highest(const float *values, int count) {
    float most = values[0];
    for (int i = 1; i < count; i++) most = larger(most, values[i]);
    return most;
}

static float range(const float *values, int count) {
    float least = values[0];
    for (int i = 1; i < count; i++) least = smaller(least, values[i]);
    return highest(values, count) - least;
}

/* Sorts `values`. */
static float median(float *values, int count) {
    for (int i = 1; i < count; i++) {
        float value = values[i];
        int j = i;
        for (; j && values[j - 1] > value; j--) values[j] = values[j - 1];
        values[j] = value;
    }
    return (values[count / 2] + values[(count - 1) / 2]) / 2;
}

static int mirrored(int index, int count) {
    return index < 0 ? -index : index < count ? index : 2 * (count - 1) - index;
}

/* Over `width` values around one, with the ends mirrored; over all, if they are too few. */
static float nearby_mean(const float *values, int count, int index, int width) {
    float total = 0;
    if (count <= width / 2) return mean(values, count);
    for (int i = index - width / 2; i < index + width / 2; i++) total += values[mirrored(i, count)];
    return total / (float)width;
}

/* Each value minus its nearby mean. The sum starts afresh often, so rounding cannot build up. */
static void remove_baseline(float *out, const float *values, int count, int width) {
    float baseline = 0;
    for (int i = 0; i < count; i++) {
        if (i % (width / 4) == 0) {
            baseline = nearby_mean(values, count, i, width);
        } else {
            baseline += (values[mirrored(i + width / 2 - 1, count)] -
                         values[mirrored(i - width / 2 - 1, count)]) / (float)width;
        }
        out[i] = values[i] - baseline;
    }
}
