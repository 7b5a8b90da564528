/* What lies where in a board's flash, for the driver and the boot loader, and the commands that all
 * the boards' parts share. Stored data depends on these addresses, so they never change. */
#ifndef OS_DRIVERS_FLASH_LAYOUT_H
#define OS_DRIVERS_FLASH_LAYOUT_H

/* A board with another flash has its own addresses. */
#if __has_include(<board_flash.h>)
#include <board_flash.h>
#else
#define BOARD_FLASH_PARAMETERS  (6 << 20)
#define BOARD_FLASH_APPLICATION (8 << 20)
#define BOARD_FLASH_END         (16 << 20)
#endif

enum {
    /* Below this is the FPGA's bitstream, of which the XC7A100T's is the longest: 3.65 MiB. */
    OS_FLASH_FIRMWARE = 4 << 20,
    OS_FLASH_FIRMWARE_SLOT_BYTES = 1 << 20, /* there are two */
    OS_FLASH_PARAMETERS = BOARD_FLASH_PARAMETERS,
    OS_FLASH_APPLICATION = BOARD_FLASH_APPLICATION,
    OS_FLASH_END = BOARD_FLASH_END,

    OS_FLASH_PAGE_BYTES = 256,
    /* The Nexys boards' S25FL128S erases nothing smaller in most of its array. */
    OS_FLASH_BLOCK_BYTES = 1 << 16,
};

enum {
    OS_NOR_PROGRAM = 0x02,
    OS_NOR_READ = 0x03,
    OS_NOR_READ_STATUS = 0x05,
    OS_NOR_WRITE_ENABLE = 0x06,
    OS_NOR_READ_ID = 0x9F,
    OS_NOR_ERASE_BLOCK = 0xD8,

    OS_NOR_BUSY = 0x01,      /* in the status */
    OS_NOR_NO_ANSWER = 0xFF, /* the pull-up */
    /* The ID's third byte is the power of two of the size. In a smaller part, addresses would wrap
     * around into the bitstream or the firmware. */
    OS_NOR_LEAST_CAPACITY = __builtin_ctz(OS_FLASH_END),

    OS_NOR_MOST_HZ = 25000000, /* the way through the FPGA's configuration clock is slow */
};

#endif
