/* ---- Marks: what a detector takes for beats, before it has compared them. ---- */

/* Sorts the marks, without the weaker of any two closer than `distance`. Returns their count. */
static int strongest(mark *marks, int count, float distance) {
    int kept = 0;
    while (kept < count) {
        int best = kept, at = kept, rest = kept + 1;
        for (int i = kept + 1; i < count; i++) {
            float lead = marks[i].strength - marks[best].strength;
            if (lead > 0 || (lead >= 0 && marks[i].position < marks[best].position)) best = i;
        }
        mark chosen = marks[best];
        marks[best] = marks[kept];
        for (; at && marks[at - 1].position > chosen.position; at--) marks[at] = marks[at - 1];
        marks[at] = chosen;
        for (int i = ++kept; i < count; i++)
            if (fabsf(marks[i].position - chosen.position) >= distance) marks[rest++] = marks[i];
        count = rest;
    }
    return kept;
}
