/* What the assembly files share. The board's board_macros.inc adds two macros, which may be empty.
 * Each may change t3 and t4, and the first also its own register.
 *
 *   board_set_bus_priority register   What `os_board_set_bus_priority` does.
 *   board_set_stack_limit register    Makes the core fault when sp goes below this address.
 */
#include <arch/riscv/offsets.h>
#include <board_macros.inc>
#include <os_board.h>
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

/* ARCH_FAULT, for assembly. */
.macro fault kind
    ecall
    .half FAULT_HINT | \kind << 2
.endm
