/* What arch/riscv's assembly needs of the chip of this project. Its macros.inc has the contract. */
#include <soc/map.h>

/* For BOARD_HAS_FLOAT_OWNER. */
#define BOARD_CSR_STACK_LIMIT   SOC_CSR_STACK_LIMIT
#define BOARD_CSR_FLOAT_OWNER   SOC_CSR_FLOAT_OWNER
#define BOARD_CAUSE_FLOAT_OWNER SOC_CAUSE_FLOAT_OWNER

/* For BOARD_HAS_FAST_IRQ. */
#define BOARD_CSR_SHADOW     SOC_CSR_SHADOW
#define BOARD_SHADOW_ENABLE  SOC_CSR_SHADOW_ENABLE
#define BOARD_SHADOW_ACTIVE  SOC_CSR_SHADOW_ACTIVE
#define BOARD_CSR_IRQ_VECTOR SOC_CSR_IRQ_VECTOR
#define BOARD_CAUSE_DOORBELL (SOC_CAUSE_DOORBELL & 31)

.macro board_set_bus_priority register
    csrw SOC_CSR_TAG, \register
.endm

.macro board_set_stack_limit register
    csrw SOC_CSR_STACK_LIMIT, \register
.endm

/* The claim is a route to a core that no chip has, swapped into the first interrupt line's register.
 * `stop` itself cannot serve: two cores that wrote it at once would stop each other. */
#define CLAIMED 31

.macro board_claim_end
    csrw SOC_CSR_STACK_LIMIT, a0
    li a0, SOC_SYSCTL_BASE
    sw zero, SOC_SYSCTL_WATCHDOG_FEED(a0)
    addi a0, a0, SOC_SYSCTL_IRQ_ROUTE
    li t0, CLAIMED
    amoswap.w a0, t0, (a0)
9:  beq a0, t0, 9b /* until the first core stops this one */
    csrr t0, mhartid
    li a0, 1
    sll a0, a0, t0
    not a0, a0
    li t0, SOC_SYSCTL_BASE
    sw a0, SOC_SYSCTL_STOP(t0)
    csrr a0, SOC_CSR_STACK_LIMIT
.endm

.macro board_count_parked
.endm
