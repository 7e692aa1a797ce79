/* Runs a library on QEMU's mps2-an386, with the host's files through semihosting.
 *
 * samples.bin: the rate as a double, and then the samples. events.bin: rows of five uint32. The last
 * row is the timer's ticks in all and in the slowest call, flash, RAM, and the self-test.
 */
#include <stdint.h>
#include <string.h>

enum { OPEN = 1, WRITE = 5, READ = 6, EXIT = 0x18, READ_MODE = 1, WRITE_MODE = 5 };
enum { FINISHED = 0x20026, FAILED = 0x20023 };

#define TIMER ((volatile uint32_t *)0x40000000) /* control, value, reload */
#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define CONFIGURATION (*(volatile uint32_t *)0xE000ED14)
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

static void fail(void) { ask_host(EXIT, FAILED); }

/* Each library's own: its self-test; beginning; reading the next sample, which gives 0 at the end;
 * writing that one; and finishing. */
static int test_itself(void);
static int begin(double fs, uint32_t out);
static int read_next(uint32_t in);
static void write_next(void);
static void finish(void);

__attribute__((noinline)) static void measure(void) {
    uint32_t in = open_file("samples.bin", READ_MODE), out = open_file("events.bin", WRITE_MODE);
    uint32_t slowest = 0, *deepest = bss_end, self_test = (uint32_t)-test_itself();
    double fs;
    call(READ, in, (uint32_t)&fs, sizeof fs);
    TIMER[2] = TIMER[1] = UINT32_MAX, TIMER[0] = 1;
    if (begin(fs, out)) fail();
    while (read_next(in)) {
        uint32_t before = TIMER[1];
        write_next();
        uint32_t ticks = before - TIMER[1];
        if (ticks > slowest) slowest = ticks;
    }
    finish();
    uint32_t total = UINT32_MAX - TIMER[1];
    while (*deepest == UNTOUCHED) deepest++;
    uint32_t ram = 4 * (uint32_t)((bss_end - data_start) + (stack_top - deepest));
    uint32_t row[] = {total, slowest, (uint32_t)flash_end, ram, self_test};
    call(WRITE, out, (uint32_t)row, sizeof row);
}

void reset(void) {
#ifdef __ARM_FP
    COPROCESSOR_ACCESS |= 0xFu << 20; /* switches the FPU on */
#endif
#ifndef __ARM_FEATURE_UNALIGNED
    CONFIGURATION |= 1u << 3; /* an unaligned access faults, as on a Cortex-M0+ */
#endif
    __asm__ volatile("dsb; isb");
    for (volatile uint32_t *word = data_start; word < stack_top - 64; word++)
        *word = word < data_end ? data_source[word - data_start] : word < bss_end ? 0 : UNTOUCHED;
    measure();
    ask_host(EXIT, FINISHED);
}

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))stack_top, reset, fail, fail};
