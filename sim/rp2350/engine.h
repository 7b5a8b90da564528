/* Unicorn, which is QEMU's processor model: one instance and one coroutine for each core. */
#pragma once

#include "hart.h"

void engine_create(void);

/* Runs the first core that has a turn. Does not return. */
_Noreturn void engine_start(struct hart *first);

/* From one core's coroutine to the other's. Returns when that switches back. */
void engine_switch(struct hart *from, struct hart *to);

/* An integer register. */
uint32_t engine_get(const struct hart *hart, unsigned number);
void engine_set(struct hart *hart, unsigned number, uint32_t value);

/* These bytes have changed, so their translations are void. */
void engine_forget(uint32_t address, uint32_t bytes);
