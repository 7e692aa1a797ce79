/* ---- One stream in static memory. ---- */

static struct {
    bf_stream stream;
    bf_on_beat on_beat;
} only;

static void pass_on_beats(const bf_event *event, void *context) {
    if (event->kind == BF_BEAT) only.on_beat(event->sample, event->label, context);
}

int bf_start(double fs, bf_detector kind, bf_on_beat on_beat, void *context) {
    int is_there = kind == BF_QVAT || (kind == BF_NETWORK && BF_WITH_NETWORK);
    only.on_beat = on_beat;
    bf_on_event on_event = is_there && on_beat ? pass_on_beats : NULL;
    return start_stream(&only.stream, fs, kind == BF_QVAT, on_event, context) ? -1 : 0;
}

void bf_push(const float *samples, size_t count) { bf_write(&only.stream, samples, count); }

void bf_flush(void) { bf_finish(&only.stream); }
