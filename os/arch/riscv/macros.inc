/* What the assembly files share. */
#include <arch/riscv/offsets.h>
#include <os_board.h>
#include <soc/map.h>
#include <soc/settings.h>

    .cfi_sections .debug_frame

.macro function name, section, binding=.globl
    .ifb \section
    .section .text.\name, "ax", @progbits
    .else
    .section \section, "ax", @progbits
    .endif
    \binding \name
    .type \name, @function
\name:
    .cfi_startproc
.endm

.macro end name
    .cfi_endproc
    .size \name, . - \name
.endm

.macro fault kind
    ecall
    .half FAULT_HINT | \kind << 2
.endm

.macro set_tag register
#if BOARD_HAS_TAG
    csrw SOC_CSR_TAG, \register
#endif
.endm

.macro set_stack_limit register
#if !BOARD_STACK_GUARD_WORDS
    csrw SOC_CSR_STACK_LIMIT, \register
#endif
.endm
