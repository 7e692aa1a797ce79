/* ---- Networks, run a few positions at a time. A tensor is positions, each with channels. ---- */

typedef struct {
    const uint16_t *columns; /* of the floats that are given; none if all are taken in order */
    float gain;
    uint16_t count, out;
    uint8_t zero;
} input;

/* In a network along the beats, a tensor has a position for each beat, counted from the latest
 * settled one. What no later beat can change is kept, and what no beat can reach is a constant. */
typedef struct {
    uint16_t size, reach;  /* bytes for each position, and the beats each way that it depends on */
    uint16_t kept, depth;  /* in the memory: that constant, then a ring of `depth` positions */
    uint16_t live, every;  /* in the arena: the positions in between that are needed */
    int16_t first, last;
} track;

typedef struct {
    const input *inputs;
    const layer *layers; /* they name their tensors by offsets in the arena, or by `tracks` */
    const track *tracks;
    uint16_t input_count, layer_count, memory, pieces;
    float scale; /* of the output */
    uint32_t checksum;
} network;

typedef struct {
    const network *net; /* none when it is done */
    int layer, position;
    int ahead;        /* beats that follow the latest settled one */
    uint32_t settled; /* beats before it */
    float arena[BF_ARENA_BYTES / sizeof(float)]; /* of bytes, but lent out between two networks */
#if WITH_TRACKS
    uint8_t memory[BF_CLASSIFIER_BYTES + (BF_WITH_AF ? BF_AF_BYTES : 0)];
#endif
} machine;

HELPER uint8_t *arena_of(machine *m) { return (uint8_t *)m->arena; }

HELPER const layer *last_layer(const network *net) { return &net->layers[net->layer_count - 1]; }

HELPER float real_value(const network *net, uint8_t stored) {
    return (float)(stored - last_layer(net)->out_zero) * net->scale;
}

HELPER const uint8_t *output_of(machine *m, const network *net) {
    return arena_of(m) + last_layer(net)->out;
}

HELPER uint8_t quantized(const input *in, float value) {
    return to_byte((int)(clip(value * in->gain, -255, 255) + 255.5f) - 255 + in->zero);
}

SHARED void start_network(machine *m, const network *net, const float *values) {
    for (const input *in = net->inputs; in < net->inputs + net->input_count; in++) {
        for (int i = 0; i < in->count; i++)
            arena_of(m)[in->out + i] = quantized(in, values[in->columns ? in->columns[i] : i]);
    }
    m->net = net, m->layer = m->position = 0;
}

static int advance_in_window(machine *m, const layer *l) {
    const uint8_t *taps[TAPS];
    m->position = most(m->position, l->first);
    const uint8_t *in = arena_of(m) + l->in;
    unsigned at = (unsigned)(m->position * l->stride - l->padding); /* huge before the start */
    for (int k = 0; k < l->kernel; k++, at += l->dilation)
        taps[k] = at < l->width ? in + at * l->channels : NULL;
    if (has_other(l)) taps[1] = arena_of(m) + l->other + !l->spreads * m->position * l->channels;
    int effort = compute(l, taps, arena_of(m) + l->out + m->position * l->row);
    if (++m->position == l->end) m->layer++, m->position = 0;
    return effort;
}

#if WITH_TRACKS
static uint8_t *place_in(machine *m, const network *net, int tensor, int position) {
    const track *t = &net->tracks[tensor];
    uint8_t *constant = m->memory + net->memory + t->kept;
    int age = -t->reach - position; /* in beats, since it was final */
    if (position > m->ahead + t->reach || (age > 0 && (uint32_t)age > m->settled)) return constant;
    if (age < 0) return arena_of(m) + t->live + (position - t->first) / t->every * t->size;
    return constant + (1 + (m->settled - (uint32_t)age) % t->depth) * t->size;
}

static int compute_at(machine *m, const layer *l, int position, int apart) {
    const uint8_t *taps[TAPS];
    for (int k = 0; k < l->kernel; k++)
        taps[k] = place_in(m, m->net, l->in, position + apart * (k * l->dilation - l->padding));
    if (has_other(l)) taps[1] = place_in(m, m->net, l->other, position);
    return compute(l, taps, place_in(m, m->net, l->out, position));
}

/* First the position that has become final, and then those that must be computed each time. */
static int advance_along(machine *m, const layer *l) {
    const track *t = &m->net->tracks[l->out];
    int next = t->first + m->position * t->every;
    int effort = compute_at(m, l, m->position++ ? next - t->every : -t->reach, 1);
    if (next > least(t->last, m->ahead + t->reach)) m->layer++, m->position = 0;
    return effort;
}

/* `codes` are those of the beat to settle, and of `ahead` more. */
static void start_along(machine *m, const network *net, const uint8_t *codes, int ahead) {
    size_t size = net->tracks[0].size;
    m->net = net, m->layer = m->position = 0, m->ahead = ahead;
    for (int b = 0; b <= ahead; b++) memcpy(place_in(m, net, 0, b), codes + (size_t)b * size, size);
}

/* Gives the logits of the beat that was settled. */
static void read_logits(machine *m, const network *net, float *logits) {
    const uint8_t *out = place_in(m, net, last_layer(net)->out, 0);
    for (int i = 0; i < last_layer(net)->row; i++) logits[i] = real_value(net, out[i]);
}
#else
#define advance_along advance_in_window
#endif

/* Does one piece of the work. */
static void advance(machine *m) {
    for (int effort = 0; m->net && effort < PIECE_EFFORT;) {
        effort +=
            (m->net->tracks ? advance_along : advance_in_window)(m, &m->net->layers[m->layer]);
        if (m->layer == m->net->layer_count) m->net = NULL;
    }
}

#if WITH_TRACKS
/* Computes the constants: rows of zeros stand for the beats beyond both ends. */
static void prepare_along(machine *m, const network *encoder, const network *net,
                          const float *nothing) {
    enum { BEYOND = INT16_MAX };
    for (start_network(m, encoder, nothing); m->net;) advance(m);
    memcpy(place_in(m, net, 0, BEYOND), output_of(m, encoder), net->tracks[0].size);
    m->net = net;
    for (int i = 0; i < net->layer_count; i++) compute_at(m, &net->layers[i], BEYOND, 0);
    m->net = NULL;
}
#endif
