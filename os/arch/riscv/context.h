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

/* With an FPU: a task's f registers, while they are not in it. float.S has the rules. */
typedef union OsFloatContext {
    struct {
        uint32_t f[32];
        uint32_t fcsr;
    } saved;
    struct OsTask *owner; /* in a handler pseudo-task: the task whose registers are in the FPU */
} OsFloatContext_t;
#endif

#endif
