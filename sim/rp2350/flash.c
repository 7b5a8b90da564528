/* The Pico 2's flash, and execute-in-place (data sheet 4.4). The times are typical of a W25Q32. The
 * cache holds no data here: it only knows which sectors might be stale. */
#include "bus.h"
#include "engine.h"

#include <string.h>

enum { WINDOW_BYTES = XIP_UNCACHED - XIP_BASE, CACHE_BYTES = 16 << 10, LINE_BYTES = 8 };
enum { INVALIDATE_BY_WAY = 0, CLEAN_BY_WAY = 1 };

#define PAGE_TIME   (400 * US)
#define SECTOR_TIME (45 * MS)
#define BLOCK_TIME  (150 * MS)

_Alignas(4096) uint8_t flash[FLASH_BYTES];

static bool is_connected, is_stale[FLASH_BYTES / FLASH_SECTOR_BYTES];

/* Ringing is enough to wake a core that polls. */
static void finish_writing(void *context)
{
    (void)context;
}

static struct alarm written = {.ring = finish_writing};

bool flash_is_busy(void)
{
    return written.is_set;
}

void flash_connect(bool connects)
{
    is_connected = connects;
    if (connects)
        resets_release(RESET_IO_QSPI | RESET_PADS_QSPI);
}

void flash_require_connection(void)
{
    if (!is_connected)
        refuse("the flash is used after a reset of the QSPI pins: call connect_internal_flash");
}

void flash_check_read(uint32_t address)
{
    flash_require_connection();
    if (flash_is_busy())
        refuse("0x%08x is read or fetched from flash while that is being written", address);
    if (qmi_is_direct())
        refuse("0x%08x is read or fetched from flash while the QMI is in direct mode", address);
    if (address % WINDOW_BYTES >= FLASH_BYTES ||
        (address >= XIP_MAINTENANCE && address < XIP_UNTRANSLATED))
        refuse("0x%08x is outside the Pico 2's 4 MiB of flash", address);
    if (address < XIP_UNCACHED && is_stale[address % FLASH_BYTES / FLASH_SECTOR_BYTES])
        refuse("0x%08x has been written, and the cache may hold its old contents: flush it",
               address);
}

void flash_flush_cache(void)
{
    memset(is_stale, 0, sizeof is_stale);
}

/* Only a sweep of the whole cache counts: it ends with the last line. */
void flash_maintain_cache(uint32_t address)
{
    if (address % LINE_BYTES > CLEAN_BY_WAY)
        refuse("the model leaves out cache maintenance by address");
    if (address % CACHE_BYTES == CACHE_BYTES - LINE_BYTES + INVALIDATE_BY_WAY)
        flash_flush_cache();
}

static void start_writing(uint32_t offset, uint32_t bytes, picoseconds time)
{
    for (uint32_t at = offset; at < offset + bytes; at += FLASH_PAGE_BYTES)
        is_stale[at / FLASH_SECTOR_BYTES] = true;
    engine_forget(XIP_BASE + offset, XIP_UNTRANSLATED - XIP_BASE + bytes);
    alarm_at(&written, now + time);
}

void flash_erase(uint32_t offset, uint32_t bytes, uint32_t block_bytes)
{
    picoseconds time = 0;
    for (uint32_t at = offset, end = offset + bytes; at < end;) {
        bool is_block =
            block_bytes > FLASH_SECTOR_BYTES && at % block_bytes == 0 && end - at >= block_bytes;
        time += is_block ? BLOCK_TIME : SECTOR_TIME;
        at += is_block ? block_bytes : FLASH_SECTOR_BYTES;
    }
    start_writing(offset, bytes, time);
    memset(flash + offset, 0xff, bytes);
}

void flash_program(uint32_t offset, const uint8_t *data, uint32_t bytes)
{
    start_writing(offset, bytes, bytes / FLASH_PAGE_BYTES * PAGE_TIME);
    for (uint32_t i = 0; i < bytes; i++)
        flash[offset + i] &= data[i];
}
