/* QEMU's `virt` machine, as the kernel sees it. docs/guides/porting.md explains each line. */
#ifndef OS_BOARD_H
#define OS_BOARD_H

/* By its path, since an application need not have os/ among its include folders. */
#include "../../arch/riscv/context.h"

#define BOARD_BANKS_BASE   0x81000000
#define BOARD_BANKS_STRIDE 0x00100000
#define BOARD_CLINT_BASE   0x02000000
#define BOARD_UART_BASE    0x10000000
#define BOARD_NS_PER_TICK  100

/* Whether a core has claimed the end of the run and, in the bits below, how many have parked. No
 * overrun reaches this word: it enables unused sources of the PLIC for supervisor mode. */
#define BOARD_END_REGISTER 0x0C002084
#define BOARD_END_CLAIMED  0x100

#define BOARD_HAS_TAG           0
#define BOARD_HAS_FAST_IRQ      0
#define BOARD_HAS_WRS           0
#define BOARD_HAS_DMA           0
#define BOARD_STOPS_CORES       0
#define BOARD_KEEPS_ORDER       0
#define BOARD_STACK_GUARD_WORDS 256

#endif
