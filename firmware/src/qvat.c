/* ---- QVAT (Kurniawan et al. 2020), with a threshold from the second before each sample. ---- */

static void find_variances(float *variances, const float *prepared) {
    const float share = 1.0f / QVAT_WIDTH;
    float sum = 0, squares = 0;
    for (int i = 1 - QVAT_WIDTH; i < WINDOW; i++) {
        float added = prepared[within(i + QVAT_WIDTH / 2 - 1, WINDOW)];
        float dropped = i > 0 ? prepared[within(i - QVAT_WIDTH / 2 - 1, WINDOW)] : 0;
        sum += added - dropped, squares += (added - dropped) * (added + dropped);
        if (i >= 0) variances[i] = (squares - sum * sum * share) * share;
    }
}

/* Sets those from `start` to `end` to -1 unless they pass their threshold. It goes backwards,
 * since a threshold needs the variances before it. */
static void apply_threshold(float *variances, int start, int end) {
    for (int i = end - 1, high = end, low = end; i >= start; i--) {
        int first = most(i + 1 - QVAT_PAST, 0);
        if (high > i) high = first + highest(variances + first, i + 1 - first);
        if (low > i) low = first + lowest(variances + first, i + 1 - first);
        if (variances[first] > variances[high]) high = first;
        if (variances[first] < variances[low]) low = first;
        float threshold = variances[low] + QVAT_K * (variances[high] - variances[low]);
        if (!(variances[i] > threshold + QVAT_FAINT)) variances[i] = -1;
    }
}

/* `marks` may overwrite the variances: each takes the room of two, which have been read. */
static int find_marks(state *s, mark *marks) {
    const float *prepared = s->scratch.window, *variances = spare(s);
    int count = 0, peak = -1;
    for (int i = 0; i < WINDOW; i++) {
        int inside = variances[i] > -1;
        if (inside && (peak < 0 || fabsf(prepared[i]) > fabsf(prepared[peak]))) peak = i;
        if (peak >= 0 && (!inside || i == WINDOW - 1)) {
            mark found = {(float)peak, variances[peak]};
            marks[count++] = found, peak = -1;
        }
    }
    return strongest(marks, count, QVAT_REFRACTORY);
}

static int is_beat(const mark *marks, int count, int index) {
    float total = 0;
    for (int i = 0; i < count; i++) total += marks[i].strength;
    return marks[index].strength > QVAT_FLOOR * total / (float)count;
}
