/* ---- Networks, in integers. A tensor is bytes in the arena: positions, each with channels. ---- */

typedef enum { PICK, CONVOLVE, ADD } step_kind;

typedef struct {
    step_kind kind;
    int in, other, out;                /* offsets in the arena */
    int in_zero, other_zero, out_zero; /* the bytes that stand for 0 */
    int width, channels, outputs;      /* positions and channels in, and channels out */
    int first, every, count;           /* the positions out that are needed */
    int kernel, stride, dilation, padding, shift;
    float scale;                       /* PICK: of one step of a byte */
    const uint16_t *columns;           /* PICK: of a row of the input; none if all are taken */
    const int8_t *weights;             /* four outputs side by side, for each value of a patch */
    const int32_t *biases, *multipliers;
} step;

static uint8_t arena[ARENA];

static uint8_t to_byte(int32_t value) { return (uint8_t)(value < 0 ? 0 : value > 255 ? 255 : value); }

static uint8_t rescale(const step *s, int64_t product) {
    /* Made positive first: C leaves the shift of a negative number to the compiler. */
    int64_t raised = product + ((int64_t)(2 * s->out_zero + 1) << (s->shift - 1));
    uint64_t value = raised < 0 ? 0 : (uint64_t)raised >> s->shift;
    return value > 255 ? 255 : (uint8_t)value;
}

static void pick(const step *s, const float *input) {
    for (int i = 0; i < s->outputs; i++) {
        float value = input[s->columns ? s->columns[i] : i] / s->scale;
        arena[s->out + i] = to_byte(nearest(larger(smaller(value, 256), -256)) + s->out_zero);
    }
}

static void convolve(const step *s, int position) {
    /* Half of the values that follow a ReLU are 0, so the patch lists only the others. */
    static struct { int16_t place, value; } patch[PATCH];
    uint8_t *out = arena + s->out + position * s->outputs;
    int filled = 0;
    for (int k = 0; k < s->kernel; k++) {
        int at = position * s->stride + k * s->dilation - s->padding;
        if (at < 0 || at >= s->width) continue;
        const uint8_t *in = arena + s->in + at * s->channels;
        for (int c = 0, channels = s->channels, zero = s->in_zero; c < channels; c++) {
            if (in[c] == zero) continue;
            patch[filled].place = (int16_t)(k * channels + c);
            patch[filled++].value = (int16_t)(in[c] - zero);
        }
    }
    for (int o = 0; o < s->outputs; o += 4) {
        const int8_t *weights = s->weights + o * s->kernel * s->channels;
        int32_t a = 0, b = 0, c = 0, d = 0;
        for (int i = 0; i < filled; i++) {
            const int8_t *w = weights + 4 * patch[i].place;
            int32_t value = patch[i].value;
            a += w[0] * value, b += w[1] * value, c += w[2] * value, d += w[3] * value;
        }
        int32_t sums[4] = {a, b, c, d};
        for (int i = o; i < o + 4 && i < s->outputs; i++)
            out[i] = rescale(s, (int64_t)(sums[i - o] + s->biases[i]) * s->multipliers[i]);
    }
}

static void add(const step *s, int position) {
    for (int c = 0, i = position * s->channels; c < s->channels; c++, i++) {
        int64_t sum = (int64_t)(arena[s->in + i] - s->in_zero) * s->multipliers[0] +
                      (int64_t)(arena[s->other + i] - s->other_zero) * s->multipliers[1];
        arena[s->out + position * s->outputs + c] = rescale(s, sum);
    }
}

/* Returns the output of the last step. */
static const uint8_t *run(const step *steps, int count, const float *input) {
    for (const step *s = steps; s < steps + count; s++) {
        if (s->kind == PICK) pick(s, input);
        for (int i = 0; i < s->count; i++)
            (s->kind == ADD ? add : convolve)(s, s->first + i * s->every);
    }
    return arena + steps[count - 1].out;
}
