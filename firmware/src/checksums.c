/* ---- Whether a network's tables and the arithmetic are as Python expects. ---- */

static uint32_t hashed(uint32_t hash, const uint8_t *bytes, int count) {
    while (count--) hash = hash * 31 + *bytes++;
    return hash;
}

HELPER int weight_count(const layer *l) {
    if (l->kind == CONVOLVE) return (l->outputs + 3) / 4 * 4 * patch_length(l);
    return l->kind == TABLE ? 256 : l->kind == DEPTHWISE ? l->kernel * l->channels : 0;
}

/* Hashes each layer's tables, and what it makes of a pattern. */
SMALL static int is_intact(const network *net, uint8_t *arena) {
    uint32_t hash = 0;
    for (const layer *l = net->layers; l <= last_layer(net); l++) {
        const uint8_t *taps[TAPS];
        uint8_t *out = arena + l->channels + TAPS;
        for (int i = 0; i < l->channels + TAPS; i++)
            arena[i] = (uint8_t)(i * 37 % 64 + l->in_zero / 2);
        for (int k = 0; k < TAPS; k++) taps[k] = arena + k;
        compute(l, taps, out);
        hash = hashed(hash, out + l->column, l->outputs);
        hash = hashed(hash, l->weights, weight_count(l));
        for (int i = 0; i < FACTOR_WORDS * (l->kind == ADD || l->kind == TABLE ? 2 : l->outputs); i++)
            hash = hash * 31 + (uint16_t)l->factors[i];
    }
    return hash == net->checksum;
}
