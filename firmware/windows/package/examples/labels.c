/* Reads rows of samples from standard input, and prints each event as a line of CSV.
 *
 *     cc -O2 -I. examples/labels.c *.c -lm -o labels && ./labels 360 < ../vectors/signal_360hz.txt
 */
#include <stdio.h>
#include <stdlib.h>

#include "beatforge_model.h"

static void print(const bf_model_event *event, void *context) {
    static const char *const kinds[] = {"window", "recording", "label", "start", "end"};
    (void)context;
    printf("%s,%lu,%d", kinds[event->kind], (unsigned long)event->time_ms, event->label);
    for (int c = 0; c < BF_MODEL_CLASSES; c++) printf(",%.4f", (double)event->probabilities[c]);
    printf("\n");
}

static bf_model model;

int main(int count, char **arguments) {
    float row[BF_MODEL_LEADS];
    int error = bf_model_self_test(&model);
    if (!error) error = bf_model_init(&model, count > 1 ? atof(arguments[1]) : 0, print, NULL);
    for (int lead = 0; !error && scanf("%f,", &row[lead]) == 1; lead = (lead + 1) % BF_MODEL_LEADS)
        if (lead + 1 == BF_MODEL_LEADS) error = bf_model_write(&model, row, 1);
    if (!error) error = bf_model_finish(&model);
    if (error) fprintf(stderr, "error %d; see beatforge_model.h. Give the rate in Hz\n", error);
    return error != 0;
}
