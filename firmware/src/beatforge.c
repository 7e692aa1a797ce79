#include "beatforge.h"

#include <math.h>
#include <string.h>

#include "constants.h"

#include "arrays.c"

#include "network.c"

/* ---- Filters and weights ---- */

#include "tables.h"

#include "detector.c"

#include "classifier.c"

#include "stream.c"
