/* The stream in static memory: one sample a line in, one beat a line out.
 *
 *     cc -std=c99 -O2 main.c beatforge.c -lm -o beats && ./beats 360 < samples.txt
 */
#ifndef ARDUINO /* which compiles every file of a library */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "beatforge.h"

static void print_beat(uint64_t sample, char label, void *out) {
    fprintf((FILE *)out, "%llu %c\n", (unsigned long long)sample, label);
}

int main(int argc, char **argv) {
    char line[256], *end;
    int qvat = argc == 3 && !strcmp(argv[2], "qvat");
    if (argc != 2 + qvat ||
        bf_start(atof(argv[1]), qvat ? BF_QVAT : BF_NETWORK, print_beat, stdout)) {
        fprintf(stderr, "usage: %s FS [qvat] < samples, with FS from %d to %d Hz\n", argv[0],
                BF_MIN_FS, BF_MAX_FS);
        return 2;
    }
    while (fgets(line, sizeof line, stdin)) {
        float sample = strtof(line, &end);
        if (end == line) sample = NAN;
        bf_push(&sample, 1);
    }
    bf_flush();
    return 0;
}
#endif
