/* A stream of your own: one sample a line in, one event a line out.
 *
 *     cc -std=c99 -O2 -I. examples/events.c beatforge.c -lm -o events && ./events 360 < samples.txt
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "beatforge.h"

static void print_event(const bf_event *event, void *out) {
    fprintf((FILE *)out, "%s,%llu,%.1s,%d\n", bf_kind_name(event->kind),
            (unsigned long long)event->sample, &event->label, event->confidence);
}

int main(int argc, char **argv) {
    static bf_stream stream;
    char line[256], *end;
    if (bf_self_test(&stream)) {
        fputs("this build computes wrongly\n", stderr);
        return 1;
    }
    if (argc != 2 || bf_init(&stream, atof(argv[1]), print_event, stdout)) {
        fprintf(stderr, "usage: %s FS < samples, with FS from %d to %d Hz\n", argv[0], BF_MIN_FS,
                BF_MAX_FS);
        return 2;
    }
    puts("kind,sample,label,confidence");
    while (fgets(line, sizeof line, stdin)) {
        float sample = strtof(line, &end);
        if (end == line) sample = NAN;
        bf_write(&stream, &sample, 1);
    }
    return -bf_finish(&stream);
}
