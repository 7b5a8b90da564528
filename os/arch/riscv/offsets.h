/* Numbers that the assembly shares with C. port.c checks them. */
#ifndef OS_ARCH_RISCV_OFFSETS_H
#define OS_ARCH_RISCV_OFFSETS_H

#define TASK_CORE               4
#define TASK_EFFECTIVE_PRIORITY 8
#define TASK_STACK              16
#define TASK_STACK_LIMIT        20
#define TASK_SPINLOCKS          64
#define TASK_CONTEXT            152
#define TASK_FLOAT_CONTEXT      (TASK_CONTEXT + 128)

#define CORE_READY            0
#define CORE_INTERRUPTED      4
#define CORE_PREEMPT_COUNT    8
#define CORE_SOFTWARE_PENDING 28
#define CORE_SOFTWARE_HANDLER 32
#define CORE_CALLBACK         36
#define CORE_HANDLE_EXTERNAL  44
#define CORE_AWAITED_LOCK     48
#define CORE_HANDLER          104
#define CORE_IDLE             (CORE_HANDLER + TASK_FLOAT_CONTEXT + OS_FPU * 132)

#define CALLBACK_RUN    0
#define FAULT_REGISTERS 4

#define CAUSE_SOFTWARE 3
#define CAUSE_TIMER    7
#define CAUSE_EXTERNAL 11

#define MSTATUS_MIE    0x0008
#define MSTATUS_FS     0x6000
#define MSTATUS_RETURN 0x1880 /* `mret` goes to machine mode, unmasked */
#define MIE_SOFTWARE   0x0008
#define MIE_TIMER      0x0080
#define MIE_EXTERNAL   0x0800

/* Bus priorities: of core 1 while it sets up RAM, and of the kernel otherwise. */
#define PRIORITY_BOOT   0xFF
#define PRIORITY_KERNEL 0xFE

#define STACK_PAINT 0xA5A5A5A5

/* A check that fails is an `ecall`, then this hint instruction with the kind in bits 2 to 6. */
#define FAULT_HINT          0x4001
#define KIND_WATCHDOG       0
#define KIND_STACK_OVERFLOW 1
#define KIND_ACCESS_FAULT   3
#define KIND_WRONG_CONTEXT  7
#define KIND_BAD_ARGUMENT   8

#endif
