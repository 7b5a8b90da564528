/* What the assembly files share. The board's board_macros.inc adds four macros. The first two may
 * be empty. Each of them may change t3 and t4, and the first also its own register.
 *
 *   board_set_bus_priority register   What `os_board_set_bus_priority` does.
 *   board_set_stack_limit register    Makes the core fault when sp goes below this address.
 *   board_claim_end                   Lets only the first core through, and stops any later one.
 *                                     It turns a non-maskable watchdog off first and, with
 *                                     BOARD_STOPS_CORES, stops the other cores afterwards. It must
 *                                     not depend on RAM, and may change only t0 and the stack limit.
 *   board_count_parked                Tells `os_board_stop_others` that this core has stopped. It
 *                                     may change any register. Empty with BOARD_STOPS_CORES.
 *
 * With BOARD_PROTECTS_GUARD there is a fifth, which may change only t4:
 *
 *   board_protect_guard stack, limit  Makes writes fault in as much as it can of the running task's
 *                                     guard, which lies between these addresses and may be empty.
 */
#include <arch/riscv/offsets.h>
#include <board_macros.inc>
#include <os_board.h>
#include <soc/settings.h>

#include <arch/riscv/float.inc>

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
