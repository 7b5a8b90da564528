/* Where every core leaves a reset into the boot loader. All but core 1 sleep. */
#include <soc/map.h>
#include <soc/settings.h>

    .section .start, "ax", @progbits
    .globl _start
_start:
    csrr t0, mhartid
    bnez t0, 1f
    li sp, SOC_BANKS_BASE + SOC_BANK_BYTES
    j loader_main
1:  wfi
    j 1b
