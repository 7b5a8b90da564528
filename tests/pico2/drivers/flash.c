/* The application's part of the flash and the parameters, while the other core runs on. */
#include "cases.h"
#include <dev/flash.h>
#include <dev/parameters.h>

static uint8_t out[600], in[600];
static volatile bool is_done;

static bool holds(uint32_t offset, const void *data, size_t bytes)
{
    return flashReadUntil(&flash_store, offset, in, bytes, FOREVER) == IO_OK &&
           !memcmp(in, data, bytes);
}

static void keep_time(void)
{
    while (!is_done)
        TAKES(1000, 1020, sleepFor(OS_MS(1)));
}

void check_flash(void)
{
    const Flash_t *flash = &flash_store;
    uint32_t last = flashSize(flash) - 1, across = FLASH_BLOCK_BYTES - 301;
    assert(last == 0x17FFFF);
    start_other(keep_time);
    fill(out, sizeof out, 0);
    assert(!flashProgramUntil(flash, across, out, sizeof out, FOREVER));
    assert(holds(across, out, sizeof out) && holds(across - 1, "\xFF", 1));
    assert(!flashProgramUntil(flash, last, "\x3C", 1, FOREVER));
    assert(!flashProgramUntil(flash, last, "\x0F", 1, FOREVER) && holds(last, "\x0C", 1));

    /* The erase goes on after its timeout, and the next call waits for it. */
    assert(flashEraseUntil(flash, 0, FLASH_BLOCK_BYTES, getTimeAfter(OS_MS(5))) == IO_TIMEOUT);
    assert(holds(across, "\xFF\xFF", 2) && holds(FLASH_BLOCK_BYTES, out + 301, 299));

    assert(saveParametersUntil(flash, PARAMETER_SETS - 1, out, 40, FOREVER) == IO_OK);
    assert(loadParametersUntil(flash, PARAMETER_SETS - 1, in, 40, NULL, FOREVER) == IO_OK);
    assert(!memcmp(in, out, 40) && holds(FLASH_BLOCK_BYTES, out + 301, 299));
    is_done = true;
    await_other();

    /* The image is where it was, and XIP reads it again. */
    assert(*(const volatile uint32_t *)0x10000008 == 0xFFFFDED3);
}
