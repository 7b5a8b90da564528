/* UF2 files (data sheet 5.5.2). The boot ROM passes over a block that it does not like, and then
 * never starts; here that is an error. */
#include "bus.h"
#include "ending.h"
#include "sim/common/files.h"

#include <string.h>

enum { PAYLOAD_BYTES = 256, NOT_MAIN_FLASH = 1, HAS_FAMILY = 0x2000 };

#define FAMILY_ABSOLUTE 0xe48bff57u
#define FAMILY_RISCV    0xe48bff5au

struct uf2_block {
    uint32_t magic[2], flags, address, bytes, number, count, family;
    uint8_t data[476];
    uint32_t end_magic;
};

static void check(const struct uf2_block *block, unsigned index)
{
    if (block->magic[0] != 0x0a324655 || block->magic[1] != 0x9e5d5157 ||
        block->end_magic != 0x0ab16f30)
        refuse("UF2 block %u has the wrong magic numbers", index);
    if ((block->flags & (HAS_FAMILY | NOT_MAIN_FLASH)) != HAS_FAMILY ||
        (block->family != FAMILY_RISCV && block->family != FAMILY_ABSOLUTE))
        refuse("UF2 block %u is not for the flash of the family rp2350-riscv", index);
    if (block->bytes != PAYLOAD_BYTES || block->address % PAYLOAD_BYTES)
        refuse("UF2 block %u must hold 256 bytes, at a multiple of 256", index);
    if (block->family == FAMILY_RISCV && block->address - XIP_BASE >= FLASH_BYTES)
        refuse("UF2 block %u is for 0x%08x, outside the Pico 2's flash", index, block->address);
}

void uf2_load(const char *path)
{
    struct file file = file_open(path, "rb");
    struct uf2_block block;
    uint32_t loaded = 0, announced = 1;
    memset(flash, 0xff, sizeof flash);
    for (unsigned index = 0; file_read(&file, &block, sizeof block); index++) {
        check(&block, index);
        if (block.family == FAMILY_ABSOLUTE) /* the block that works around erratum E10 */
            continue;
        if (block.number != loaded || (loaded && block.count != announced))
            refuse("UF2 block %u is misnumbered", index);
        announced = block.count;
        loaded++;
        memcpy(flash + (block.address - XIP_BASE), block.data, PAYLOAD_BYTES);
    }
    file_close(&file);
    if (loaded != announced)
        refuse("the UF2 file has %u of its %u blocks", loaded, announced);
}
