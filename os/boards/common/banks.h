/* For a board whose cores' banks are BOARD_BANKS_STRIDE apart from BOARD_BANKS_BASE. The linker
 * script puts each core's OsCore_t first in its bank. */
#ifndef OS_BOARDS_COMMON_BANKS_H
#define OS_BOARDS_COMMON_BANKS_H

#include <arch/port.h>

ARCH_INLINE struct OsCore *os_board_core_at(unsigned index)
{
    return (struct OsCore *)(BOARD_BANKS_BASE + index * BOARD_BANKS_STRIDE);
}

ARCH_INLINE unsigned os_board_index_of(const struct OsCore *core)
{
    return ((uintptr_t)core - BOARD_BANKS_BASE) / BOARD_BANKS_STRIDE;
}

#endif
