/* For drivers/flash_layout.h: the Pico 2's 4 MiB of flash, with the image at its start. Stored data
 * depends on these addresses, so they never change. */
#ifndef OS_BOARD_FLASH_H
#define OS_BOARD_FLASH_H

#define BOARD_FLASH_PARAMETERS  0x080000
#define BOARD_FLASH_APPLICATION 0x280000
#define BOARD_FLASH_END         0x400000

#endif
