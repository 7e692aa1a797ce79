/* Runs the library on QEMU's mps2-an386, with the host's files through semihosting.
 *
 * samples.bin: the rate as a double, the detector as an int32, then floats.
 * beats.bin: pairs of uint32, a sample and its label. The last three pairs are measurements.
 */
#include <string.h>

#include "beatforge.h"

enum { OPEN = 1, WRITE = 5, READ = 6, EXIT = 0x18, READ_MODE = 1, WRITE_MODE = 5 };
enum { FINISHED = 0x20026, FAILED = 0x20023 };

#define TIMER ((volatile uint32_t *)0x40000000) /* control, value, reload */
#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define UNTOUCHED 0xA5A5A5A5u

extern uint32_t data_start[], data_end[], data_source[], flash_end[], bss_end[], stack_top[];

static uint32_t ask_host(uint32_t request, uint32_t argument) {
    register uint32_t r0 __asm__("r0") = request, r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static uint32_t call(uint32_t request, uint32_t a, uint32_t b, uint32_t c) {
    uint32_t arguments[] = {a, b, c};
    return ask_host(request, (uint32_t)arguments);
}

static uint32_t open_file(const char *name, uint32_t mode) {
    return call(OPEN, (uint32_t)name, mode, strlen(name));
}

static void write_pair(uint64_t value, char label, void *file) {
    uint32_t pair[] = {(uint32_t)value, (uint32_t)label};
    call(WRITE, (uint32_t)file, (uint32_t)pair, sizeof pair);
}

static void fail(void) { ask_host(EXIT, FAILED); }

__attribute__((noinline)) static void measure(void) {
    uint32_t in = open_file("samples.bin", READ_MODE), count, *deepest = bss_end;
    void *out = (void *)open_file("beats.bin", WRITE_MODE);
    struct { double fs; int32_t detector; } head;
    float samples[32];
    call(READ, in, (uint32_t)&head, sizeof head.fs + sizeof head.detector);
    TIMER[2] = TIMER[1] = UINT32_MAX, TIMER[0] = 1;
    if (bf_start(head.fs, (bf_detector)head.detector, write_pair, out)) fail();
    while ((count = (sizeof samples - call(READ, in, (uint32_t)samples, sizeof samples)) / 4))
        bf_push(samples, count);
    bf_flush();
    write_pair(UINT32_MAX - TIMER[1], 0, out);
    while (*deepest == UNTOUCHED) deepest++;
    write_pair((uint32_t)flash_end, 0, out);
    write_pair(4 * (uint32_t)((bss_end - data_start) + (stack_top - deepest)), 0, out);
}

void reset(void) {
    COPROCESSOR_ACCESS |= 0xFu << 20; /* switches the FPU on */
    __asm__ volatile("dsb; isb");
    for (volatile uint32_t *word = data_start; word < stack_top - 64; word++)
        *word = word < data_end ? data_source[word - data_start] : word < bss_end ? 0 : UNTOUCHED;
    measure();
    ask_host(EXIT, FINISHED);
}

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))stack_top, reset, fail, fail};
