/* ---- The self-test. Its expected values come from Python, and not from this code. ---- */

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
    /* Maths libraries differ in their last digits, which can move each beat found a little. */
    uint32_t beats = size_of(found.beats);
    int holds = found.beats == wanted[0] && size_of(found.samples - wanted[1]) <= beats &&
                size_of(found.confidences - wanted[2]) <= 3 * beats;
#if WITH_LAYERS
    for (int i = 0; i < COUNT(networks); i++) holds &= is_intact(networks[i], scratch->bytes);
    memset(scratch, 0, sizeof *scratch);
#endif
    return holds ? BF_OK : BF_ERROR_SELF_TEST;
}
