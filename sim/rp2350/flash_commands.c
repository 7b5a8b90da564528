/* The serial commands of the flash, a W25Q32, for the QMI's direct mode. The boot ROM's own reads
 * never put it in continuous mode (data sheet 5.2.7), so it takes commands from the start. */
#include "bus.h"
#include "rp2350.h"

#include <string.h>

enum {
    PROGRAM = 0x02,
    READ = 0x03,
    WRITE_DISABLE = 0x04,
    READ_STATUS = 0x05,
    WRITE_ENABLE = 0x06,
    FAST_READ = 0x0b,
    ERASE_4K = 0x20,
    ERASE_32K = 0x52,
    READ_ID = 0x9f,
    ERASE_64K = 0xd8,
};
enum { IS_BUSY = 1, IS_WRITE_ENABLED = 2, HEADER_BYTES = 4, IDLE_LINE = 0xff };

static const uint8_t identity[] = {0xef, 0x40, 0x16};

static bool is_selected, is_write_enabled;
static uint8_t command, page[FLASH_PAGE_BYTES];
static uint32_t count, address;

void flash_abandon_command(void)
{
    is_selected = false;
}

uint32_t flash_bytes_erased_by(uint8_t code)
{
    return code == ERASE_4K    ? 4 << 10
           : code == ERASE_32K ? 32 << 10
           : code == ERASE_64K ? 64 << 10
                               : 0;
}

static void end_command(void)
{
    uint32_t erased = flash_bytes_erased_by(command);
    if (command == WRITE_ENABLE || command == WRITE_DISABLE)
        is_write_enabled = command == WRITE_ENABLE;
    if (command != PROGRAM && !erased)
        return;
    if (!is_write_enabled)
        refuse("the flash ignores command 0x%02x, as no write enable has come before it", command);
    if (command == PROGRAM ? count <= HEADER_BYTES : count != HEADER_BYTES)
        refuse("the flash ignores command 0x%02x, as it ends after %u bytes", command, count);
    is_write_enabled = false;
    if (command == PROGRAM)
        flash_program(address - address % sizeof page, page, sizeof page);
    else
        flash_erase(address - address % erased, erased, erased);
}

void flash_select(bool selects)
{
    if (is_selected && !selects && count)
        end_command();
    if (is_selected != selects)
        count = address = 0;
    is_selected = selects;
}

static void start_command(uint8_t byte, uint64_t hz)
{
    command = byte;
    if (command != READ_STATUS && flash_is_busy())
        refuse("the flash ignores command 0x%02x, as it is still busy", command);
    if ((command < PROGRAM || command > WRITE_ENABLE) && command != FAST_READ &&
        command != READ_ID && !flash_bytes_erased_by(command))
        refuse("the model leaves out the flash's command 0x%02x", command);
    if (hz > (command == READ ? 50 : 133) * MHZ)
        refuse("%u MHz is too fast for the flash's command 0x%02x", (unsigned)(hz / MHZ), command);
    memset(page, 0xff, sizeof page);
}

uint8_t flash_exchange(uint8_t byte, uint64_t hz)
{
    if (!is_selected)
        return IDLE_LINE;
    flash_require_connection();
    uint32_t index = count++;
    if (index == 0) {
        start_command(byte, hz);
    } else if (command == READ_STATUS) {
        return flash_is_busy() ? IS_BUSY | IS_WRITE_ENABLED : is_write_enabled * IS_WRITE_ENABLED;
    } else if (command == READ_ID) {
        return index <= sizeof identity ? identity[index - 1] : IDLE_LINE;
    } else if (index < HEADER_BYTES) {
        address = (address << 8 | byte) % FLASH_BYTES;
    } else if (command == PROGRAM) {
        page[(address + index - HEADER_BYTES) % sizeof page] = byte;
    } else if (command == READ || (command == FAST_READ && index > HEADER_BYTES)) {
        return flash[address++ % FLASH_BYTES];
    }
    return IDLE_LINE;
}
