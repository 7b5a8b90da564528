/* What arch/riscv's assembly needs of the Pico 2. arch/riscv/macros.inc has the contract. */
#include <drivers/rp2350/registers.h>
#include <soc/pico2.h>

/* As `os_board_set_bus_priority`. */
.macro board_set_bus_priority register
    sltiu \register, \register, PICO2_URGENT_PRIORITY
    slli \register, \register, 12 /* from the alias that sets to the one that clears */
    li t4, RP_BUS_PRIORITY + RP_ALIAS_SET
    add t4, t4, \register
    csrr t3, mhartid
    slli t3, t3, 2
    li \register, RP_BUS_PRIORITY_PROC0
    sll \register, \register, t3
    sw \register, 0(t4)
.endm

.macro board_set_stack_limit register
.endm

/* Points PMP region 1 at the highest aligned block of the guard: of 128 bytes if the guard has one,
 * else of 32. If it has neither, the region lies at address 0, beneath region 0 (3.8.3.1). */
.macro board_protect_guard stack, limit
    andi t4, \limit, -128
    addi t4, t4, -128
    bge t4, \stack, 71f
    andi t4, \limit, -32
    addi t4, t4, -32
    bge t4, \stack, 72f
    li t4, 0
71: ori t4, t4, 128 / 2 - 1
72: ori t4, t4, 32 / 2 - 1
    srli t4, t4, 2
    csrw pmpaddr1, t4
.endm

/* Reading a spinlock claims it, and gives 0 if it was claimed already (3.1.4). */
.macro board_claim_end
    li t0, RP_SPINLOCK(RP_LOCK_END)
    lw t0, 0(t0)
    beqz t0, arch_park
    li t0, RP_WATCHDOG_CTRL
    sw zero, 0(t0)
.endm

.macro board_count_parked
    li t0, RP_SPINLOCK(RP_LOCK_PARKED)
    lw t0, 0(t0)
.endm
