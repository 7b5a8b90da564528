/* The Raspberry Pi Pico 2, as the kernel sees it. docs/guides/porting.md explains each line. */
#ifndef OS_BOARD_H
#define OS_BOARD_H

/* By its path, since an application need not have os/ among its include folders. */
#include "../../arch/riscv/context.h"
#include <soc/settings.h>

/* Each core's bank starts one of the two groups of four SRAM banks (data sheet 2.2.3). */
#define BOARD_BANKS_BASE   0x20000000
#define BOARD_BANKS_STRIDE 0x00040000

/* Rounded up. The time itself is exact: see time.c. */
#define BOARD_NS_PER_TICK ((1000000000 - 1) / SOC_CLOCK_HZ + 1)

#define BOARD_HAS_TAG           0
#define BOARD_HAS_FAST_IRQ      0
#define BOARD_HAS_WRS           0
#define BOARD_HAS_DMA           1
#define BOARD_HAS_MTVAL         0
#define BOARD_STOPS_CORES       0
#define BOARD_KEEPS_ORDER       0
#define BOARD_STACK_GUARD_WORDS 64
#define BOARD_PROTECTS_GUARD    1

#endif
