/* What arch/riscv's assembly needs of the chip of this project. Its macros.inc has the contract. */
#include <soc/map.h>

.macro board_set_bus_priority register
    csrw SOC_CSR_TAG, \register
.endm

.macro board_set_stack_limit register
    csrw SOC_CSR_STACK_LIMIT, \register
.endm
