/* Data sheet 2.1.6, 2.2 and 3.8.2. Managers never wait for each other here. */
#include "bus.h"

#include "block.h"
#include "bootrom.h"
#include "engine.h"

#include <string.h>

enum { GRANULE_BYTES = 16, NO_GRANULE = 0 };
enum { APB = 0x4, AHB = 0x5, SIO = 0xd }; /* the top four bits of an address */

_Alignas(4096) uint8_t sram[SRAM_BYTES];

static uint32_t reserved[CORES];
static bool is_code[SRAM_BYTES / 4 + 1];

void bus_reserve(unsigned core, uint32_t address)
{
    reserved[core] = address / GRANULE_BYTES;
}

bool bus_end_reservation(unsigned core, uint32_t address)
{
    bool is_held = reserved[core] == address / GRANULE_BYTES;
    reserved[core] = NO_GRANULE;
    return is_held;
}

void bus_see_code(uint32_t address)
{
    is_code[(address - SRAM_BASE) / 4] = true;
}

void bus_see_store(unsigned manager, uint32_t address)
{
    activity++;
    for (unsigned core = 0; core < CORES; core++) {
        if (core != manager && reserved[core] == address / GRANULE_BYTES) {
            reserved[core] = NO_GRANULE;
            hart_unblock(&harts[core]);
        }
    }
    if (is_code[(address - SRAM_BASE) / 4]) {
        is_code[(address - SRAM_BASE) / 4] = false;
        engine_forget(address & ~3u, 4);
    }
}

static bool is_peripheral(uint32_t address)
{
    return address >> 28 == APB || address >> 28 == AHB || address >> 28 == SIO;
}

unsigned bus_cycles(uint32_t address, bool is_write)
{
    return address >> 28 == APB ? 3 + is_write : 1;
}

bool bus_read(uint32_t address, unsigned bytes, uint32_t *value, bool *is_steady)
{
    *value = 0;
    *is_steady = false;
    if (is_in_sram(address)) {
        memcpy(value, sram + (address - SRAM_BASE), bytes);
    } else if (is_in_xip(address)) {
        flash_check_read(address);
        memcpy(value, flash + address % FLASH_BYTES, bytes);
    } else if (address < ROM_BYTES) {
        *value = bootrom_read(address, bytes);
    } else if (is_peripheral(address)) {
        *value = block_read(address, bytes, is_steady);
    } else {
        return false;
    }
    return true;
}

bool bus_write(unsigned manager, uint32_t address, unsigned bytes, uint32_t value)
{
    activity++;
    if (is_in_sram(address)) {
        bus_see_store(manager, address);
        memcpy(sram + (address - SRAM_BASE), &value, bytes);
    } else if (address >= XIP_MAINTENANCE && address < XIP_UNTRANSLATED) {
        flash_maintain_cache(address);
    } else if (is_in_xip(address) || address < ROM_BYTES) {
        refuse("a store to 0x%08x, in %s, which the chip drops without a fault", address,
               address < ROM_BYTES ? "the boot ROM" : "flash");
    } else if (is_peripheral(address)) {
        block_write(address, bytes, value, manager == MANAGER_DMA);
    } else {
        return false;
    }
    return true;
}
