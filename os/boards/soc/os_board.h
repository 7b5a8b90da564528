/* The chip of this project, as the kernel sees it. docs/guides/porting.md explains each line. */
#ifndef OS_BOARD_H
#define OS_BOARD_H

/* By its path, since an application need not have os/ among its include folders. */
#include "../../arch/riscv/context.h"
#include <soc/map.h>
#include <soc/settings.h>

#define BOARD_BANKS_BASE   SOC_BANKS_BASE
#define BOARD_BANKS_STRIDE SOC_BANKS_STRIDE
#define BOARD_CLINT_BASE   SOC_CLINT_BASE
#define BOARD_UART_BASE    SOC_UART_BASE
#define BOARD_NS_PER_TICK  1

#define BOARD_HAS_TAG           1
#define BOARD_HAS_FLOAT_OWNER   1
#define BOARD_HAS_FAST_IRQ      SOC_HAS_FAST_IRQ
#define BOARD_HAS_WRS           1
#define BOARD_HAS_DMA           1
#define BOARD_STOPS_CORES       1
#define BOARD_KEEPS_ORDER       1
#define BOARD_STACK_GUARD_WORDS 0

/* For BOARD_HAS_FAST_IRQ. */
#define BOARD_CSR_OTHER_SET SOC_CSR_OTHER_SET

#endif
