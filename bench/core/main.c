/* Runs each workload on core 1, with its data on the stack and interrupts masked, and prints its
 * name, instructions, cycles and result. */
#include <kernel/smartos.h>
#include <libs/printfx.h>

#include "workloads.h"

#define READ(counter)                                                     \
    ({                                                                    \
        uint32_t value;                                                   \
        __asm__ volatile("csrr %0, " counter : "=r"(value) : : "memory"); \
        value;                                                            \
    })

static const struct {
    const char *name;
    uint32_t (*run)(uint32_t *input);
} workloads[] = {
    {"crc32", crc32},   {"sort", sort}, {"matrix", matrix}, {"filter", filter},
    {"frames", frames}, {"tree", tree}, {"gcd", gcd},
};

static void fill(uint32_t *input)
{
    uint32_t state = 1;
    for (int i = 0; i < INPUT_WORDS; i++) {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        input[i] = state;
    }
}

OS_TASK(measure, 1, 2000, 1);

OS_TASKENTRY(measure)
{
    uint32_t input[INPUT_WORDS];
    for (size_t i = 0; i < sizeof workloads / sizeof *workloads; i++) {
        fill(input);
        uint32_t saved = enterCritical();
        uint32_t instructions = READ("minstret"), cycles = READ("mcycle");
        uint32_t result = workloads[i].run(input);
        cycles = READ("mcycle") - cycles;
        instructions = READ("minstret") - instructions;
        exitCritical(saved);
        printfx("%s %lu %lu %lu\n", workloads[i].name, (unsigned long)instructions,
                (unsigned long)cycles, (unsigned long)result);
    }
}
