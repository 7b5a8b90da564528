/* What the boot ROM does (data sheet chapter 5), without its code. */
#pragma once

#include "hart.h"

/* What the boot ROM leaves in sp and gp, so that any use of them faults. */
#define INVALID_POINTER ((uint32_t)-31)

/* Puts a core at the ROM's reset vector. */
void bootrom_enter(struct hart *hart);

/* Does the work of the ROM's address at which a core is, and sets its `next_pc`. */
void bootrom_step(struct hart *hart);

uint32_t bootrom_read(uint32_t address, unsigned bytes);

/* image.c */
void image_find_entry(uint32_t *pc, uint32_t *sp);
