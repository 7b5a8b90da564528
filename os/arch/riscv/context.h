/* The saved context of a RISC-V task. Only os/arch looks inside; the kernel needs its size. */
#ifndef OS_ARCH_RISCV_CONTEXT_H
#define OS_ARCH_RISCV_CONTEXT_H

#define BOARD_ARCH_PORT "arch/riscv/port.h"

#ifndef __ASSEMBLER__
#include <stdint.h>

/* A switch saves ra, sp and the callee-saved registers, and tp never changes. An interrupt saves
 * the others, and only then is the place of gp not 0. A fault's record has them all. */
typedef struct OsContext {
    uintptr_t x[32]; /* by register number, with the pc in place of x0 */
} OsContext_t;
#endif

#endif
