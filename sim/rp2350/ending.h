/* How a run ends, and the files that say so. tools/smartos/run/pico2.py reads them. */
#pragma once

#include <stdint.h>

/* Whom a refusal blames: the instruction that last touched a block. */
struct culprit {
    int core; /* from 0; -1 for none */
    uint32_t pc;
    const struct block *block; /* null if it touched no register */
    uint32_t offset;
};

extern struct culprit culprit;

void ending_name_files(const char *outcome, const char *dump);

/* `reason` is one of an `Outcome`'s: exit, fault, time, stuck or interrupted. */
_Noreturn void finish(const char *reason, uint32_t code);

/* The program has broken a rule of the chip, or needs what the model leaves out. */
_Noreturn void refuse(const char *format, ...) __attribute__((format(printf, 1, 2)));
