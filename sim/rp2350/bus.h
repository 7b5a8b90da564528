/* The memory map, and the monitor of exclusive accesses. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    ROM_BYTES = 0x8000,
    XIP_BASE = 0x10000000,
    XIP_UNCACHED = 0x14000000,
    XIP_MAINTENANCE = 0x18000000,
    XIP_UNTRANSLATED = 0x1c000000,
    FLASH_BYTES = 4 << 20, /* the Pico 2's */
    SRAM_BASE = 0x20000000,
    SRAM_BYTES = 520 << 10,
};

/* The cores are managers 0 and 1. */
enum { MANAGER_DMA = 2 };

extern uint8_t sram[SRAM_BYTES], flash[FLASH_BYTES];

static inline bool is_in_sram(uint32_t address)
{
    return address - SRAM_BASE < SRAM_BYTES;
}

static inline bool is_in_xip(uint32_t address)
{
    return address - XIP_BASE < SRAM_BASE - XIP_BASE;
}

/* Each is false on a bus error. The address is aligned. See `block_read` for `is_steady`. */
bool bus_read(uint32_t address, unsigned bytes, uint32_t *value, bool *is_steady);
bool bus_write(unsigned manager, uint32_t address, unsigned bytes, uint32_t value);

/* The cycles that an access takes. */
unsigned bus_cycles(uint32_t address, bool is_write);

/* For a store to SRAM that does not go through `bus_write`. */
void bus_see_store(unsigned manager, uint32_t address);

/* An instruction at this address of SRAM has been translated, which a store must undo. */
void bus_see_code(uint32_t address);

void bus_reserve(unsigned core, uint32_t address);

/* Whether the core still holds this address's granule. Its reservation ends either way. */
bool bus_end_reservation(unsigned core, uint32_t address);

/* flash.c */

enum { FLASH_PAGE_BYTES = 256, FLASH_SECTOR_BYTES = 4096 };

/* Refuses a read or a fetch that would not get the flash's contents. */
void flash_check_read(uint32_t address);

void flash_connect(bool connects);
void flash_require_connection(void);
void flash_flush_cache(void);
void flash_maintain_cache(uint32_t address);

/* Whole sectors, in blocks of `block_bytes` where they fit; and whole pages. */
void flash_erase(uint32_t offset, uint32_t bytes, uint32_t block_bytes);
void flash_program(uint32_t offset, const uint8_t *data, uint32_t bytes);
bool flash_is_busy(void);

/* flash_commands.c, and qmi.c */
void flash_select(bool selects);
uint8_t flash_exchange(uint8_t byte, uint64_t hz);
void flash_abandon_command(void);
uint32_t flash_bytes_erased_by(uint8_t code); /* 0 for any other command */
bool qmi_is_direct(void);

/* Copies a UF2 file into flash, as the boot ROM's USB drive does. */
void uf2_load(const char *path);
