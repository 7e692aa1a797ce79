/* What the tests share. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "beatforge.h"

#define CHECK(condition) \
    if (!(condition)) exit((fprintf(stderr, "line %d: %s\n", __LINE__, #condition), 1))

static float wave(int lag, float width) { return expf(-(float)(lag * lag) / (width * width)); }

/* A heartbeat at 250 Hz in whole µV, by the samples since its R peak. */
static float heartbeat(int lag) {
    return roundf(100 * wave(lag + 40, 8) + 1000 * wave(lag, 4) + 200 * wave(lag - 60, 14));
}
