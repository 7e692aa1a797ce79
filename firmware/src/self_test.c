/* ---- The self-test. Its expected values come from Python, and not from this code. ---- */

#if WITH_LAYERS
static uint32_t hashed(uint32_t hash, const uint8_t *bytes, int count) {
    while (count--) hash = hash * 31 + *bytes++;
    return hash;
}

/* Hashes each layer's tables, and what it makes of a pattern. */
SMALL static int is_intact(const network *net, uint8_t *arena) {
    uint32_t hash = 0;
    for (const layer *l = net->layers; l <= last_layer(net); l++) {
        const uint8_t *taps[TAPS];
        uint8_t *out = arena + l->channels + TAPS;
        for (int i = 0; i < l->channels + TAPS; i++)
            arena[i] = (uint8_t)(i * 37 % 64 + l->in_zero / 2);
        for (int k = 0; k < TAPS; k++) taps[k] = arena + k;
        compute(l, taps, out);
        hash = hashed(hash, out + l->column, l->outputs);
        if (l->weights) hash = hashed(hash, l->weights, (l->outputs + 3) / 4 * 4 * patch_length(l));
        for (int i = 0; i < FACTOR_WORDS * (l->weights ? l->outputs : 2); i++)
            hash = hash * 31 + (uint16_t)l->factors[i];
    }
    return hash == net->checksum;
}
#endif

typedef struct {
    int32_t beats, samples, confidences;
} totals;

static void add_up(const bf_event *event, void *context) {
    totals *found = (totals *)context;
    if (event->kind != BF_BEAT) return;
    found->beats++, found->samples += (int32_t)event->sample,
        found->confidences += event->confidence;
}

SMALL int bf_self_test(bf_stream *scratch) {
    totals found = {0, 0, 0};
    if (bf_init(scratch, TEST_FS, add_up, &found)) return BF_ERROR_ARGUMENT;
    for (int i = 0; i < TEST_BEATS; i++) bf_write_i16(scratch, test_beat, (size_t)COUNT(test_beat));
    bf_finish(scratch);
    int way = !!BF_WITH_NETWORK + 2 * !!BF_WITH_VF + 4 * (!!BF_WITH_CLASSIFIER + !!BF_WITH_AF);
    const int32_t *wanted = test_totals + 3 * way;
    /* Maths libraries differ in their last digits, which can move a confidence a little. */
    int holds = found.beats == wanted[0] && size_of(found.samples - wanted[1]) <= TEST_BEATS &&
                size_of(found.confidences - wanted[2]) <= 3 * TEST_BEATS;
#if WITH_LAYERS
    for (int i = 0; i < COUNT(networks); i++) holds &= is_intact(networks[i], scratch->bytes);
    memset(scratch, 0, sizeof *scratch);
#endif
    return holds ? BF_OK : BF_ERROR_SELF_TEST;
}
