/* ---- A stream. Positions are samples at FS, from the start of the latest window. ---- */

#define HISTORY (BF_WITH_VF ? VF_HISTORY : WINDOW)
#define MAX_NEW (MAX_DUE + AHEAD)

#ifdef __GNUC__
#define IN_BYTES __attribute__((may_alias)) /* it lives in memory of another type */
#else
#define IN_BYTES
#endif

typedef struct IN_BYTES {
    float position, strength;
} mark;

/* Those of one kind, which follow each other. */
typedef struct {
    int on, against; /* flags in a row that say otherwise, the first of them at `since` */
    uint64_t since, end;
} episodes;

#if BF_WITH_CLASSIFIER
typedef struct {
    float centre, size, log_size, unit;
    int16_t waveform[SHAPE]; /* in that unit; floats would be half of a small stream */
#if BF_WITH_AF
    float conducted, sinus; /* the probabilities of N or S, and of sinus rhythm */
#endif
} beat;

/* What is usual among the kept beats. */
typedef struct {
    float log_rr[KEPT_BEATS], on_time[KEPT_BEATS], weights[KEPT_BEATS], waveform[SHAPE];
    float scale, size, upright, scatter[2];
} usual_beat;
#endif

/* The work for a hop is a chain of short pieces. Each names the next, and may start a network,
 * which is run to its end first. */
typedef struct state state;
typedef void (*piece)(state *);

struct IN_BYTES state {
    uint32_t status;
    bf_on_event on_event;
    void *context;
    guard outliers;
    front_end front;

    uint64_t taken;
    int64_t origin; /* the sample at position 0, and the part of one beyond it */
    uint32_t origin_part;
    float ratio; /* samples for each position */
    int lag, is_finishing;

    piece next;
    int pieces, spread, credit; /* so many pieces are done in `spread` samples */
    int index;                  /* where a piece that repeats has got to */

    float narrow[HISTORY];
    union { /* for the pieces of one hop */
        float window[HISTORY];
#if BF_WITH_CLASSIFIER
        struct {
            float row[ROW];
            usual_beat usual;
        } beats; /* once they have been cut from the window */
#endif
    } scratch;
    float energies[LEVEL_HOPS], cubes[LEVEL_HOPS];
    int hops, settled_marks;
    mark marks[KEPT_MARKS + MAX_MARKS_AHEAD];
    float positions[MAX_NEW]; /* of the new beats, of which the first `due` are old enough */
    int count, due;

    episodes unusable, asystole;
    uint64_t trusted_until, calm_since;
    float qrs_slope, missing; /* how steep a complex is; the positions that the latest hop lacks */
    float unjudged;           /* the highest mean slope of a hop before the first beat */
    int silent_hops, poor;

    episodes by_rate[RATE_COUNT];
    uint64_t latest_beat, gap_start, gap_end;
    uint32_t recent[RATE_BEATS]; /* the low bits of the latest beats' samples */
    int in_a_row, v_in_a_row;

    episodes fibrillation, sustained; /* ventricular; the second is tachycardia */
    int is_likely, unchecked;         /* either, by the latest check; and the hops since */
    float kind;                       /* the logit of tachycardia, and not fibrillation */
#if WITH_LAYERS
    machine engine;
#else
    float spare[WINDOW];
#endif
#if BF_WITH_CLASSIFIER
    float sharp[SHARP_KEPT]; /* the end of the window */
    beat beats[KEPT_BEATS]; /* a ring */
    int oldest, kept;
#if BF_ROWS_BYTES
    float rows[ROWS][CLASSIFIER_ROW]; /* the beat that is being settled is at MARGIN */
#else
    uint8_t codes[MAX_NEW][BF_CODE_BYTES];
#endif
    float classes[CLASS_COUNT]; /* log-probabilities of the beat that is being settled */
#endif
#if BF_WITH_AF
    episodes atrial;
    float early, irregular; /* the timing model's logits of S and of fibrillation */
#endif
};

typedef char the_state_fits_in_a_stream[sizeof(state) <= sizeof(bf_stream) ? 1 : -1];

#define ROW_OF(s) ((s)->scratch.beats.row)
#define USUAL(s) ((s)->scratch.beats.usual)

/* Room for HISTORY values, until a network starts. */
HELPER float *spare(state *s) {
#if WITH_LAYERS
    return s->engine.arena;
#else
    return s->spare;
#endif
}

static uint64_t sample_at(const state *s, float position) {
    int64_t sample = s->origin + nearest((float)s->origin_part / (float)ONE + position * s->ratio);
    return sample < 0 ? 0 : (uint64_t)sample < s->taken ? (uint64_t)sample : s->taken;
}

/* Of a sample near the window. */
static float position_of(const state *s, uint64_t sample) {
    int32_t later = (int32_t)((int64_t)sample - s->origin);
    return ((float)later - (float)s->origin_part / (float)ONE) / s->ratio;
}

static void move_window(state *s, int by) {
    int64_t moved = s->origin_part + by * RATIO * s->front.step;
    s->origin += moved >> 32, s->origin_part = (uint32_t)moved;
}

HELPER uint64_t later(uint64_t a, uint64_t b) { return a > b ? a : b; }

HELPER int is_suspected(const state *s) {
    return s->is_likely || s->fibrillation.on || s->sustained.on;
}

static void report_edge(const state *s, bf_kind kind, uint64_t sample) {
    bf_event event = {kind, sample, 0, 0, 0};
    s->on_event(&event, s->context);
}
