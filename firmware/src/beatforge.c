#include "beatforge.h"

#include <math.h>
#include <string.h>

#if BF_WITH_AF && !(BF_WITH_CLASSIFIER && BF_AF_BYTES)
#error "BF_WITH_AF needs BF_WITH_CLASSIFIER, and a release with the timing and rhythm models"
#endif
#if BF_WITH_VF && !BF_HAS_VF
#error "BF_WITH_VF needs a release with the ventricular model"
#endif
#define WITH_LAYERS (BF_WITH_NETWORK || BF_WITH_CLASSIFIER || BF_WITH_VF)
#define WITH_TRACKS (BF_WITH_CLASSIFIER && !BF_ROWS_BYTES)

#include "constants.h"

#include "arrays.c"

#if WITH_LAYERS
#include "layers.c"

#include "networks.c"

#include "checksums.c"
#endif

/* ---- Filters and weights ---- */

#include "tables.h"

#include "guard.c"

#include "front_end.c"

#include "state.c"

#include "episodes.c"

#include "rates.c"

#include "silences.c"

#if BF_WITH_CLASSIFIER
#include "waveforms.c"

#include "rows.c"
#endif

#if BF_WITH_AF
#include "rhythm_rows.c"
#endif

#include "labels.c"

#include "marks.c"

#if BF_WITH_NETWORK
#include "heat_map.c"
#else
#include "qvat.c"
#endif

#include "detection.c"

#if BF_WITH_VF
#include "ventricular.c"
#endif

#include "stream.c"

#include "self_test.c"
