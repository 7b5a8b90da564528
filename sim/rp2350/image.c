/* Finds the image's definition in flash, as the boot ROM does (data sheet 5.1.5 and 5.9). */
#include "bootrom.h"
#include "bus.h"

#include <string.h>

enum { SEARCHED_BYTES = 4096, MOST_BLOCK_BYTES = 0x180, MOST_BLOCKS = 64, TWO_BYTE_SIZE = 0x80 };
enum { VECTOR_TABLE = 0x03, IMAGE_TYPE = 0x42, ENTRY_POINT = 0x44, VERSION = 0x48 };
enum { IGNORED = 0xfe, LAST = 0xff };
enum { KIND_BITS = 0xf70f, RISCV_PROGRAM = 0x1101 }; /* an executable, for RISC-V, on an RP2350 */

#define BLOCK_START 0xffffded3u
#define BLOCK_END   0xab123579u

struct image {
    bool is_defined;
    uint32_t type, pc, sp;
};

static uint32_t word_at(uint32_t offset)
{
    uint32_t word = 0;
    if (offset <= FLASH_BYTES - sizeof word)
        memcpy(&word, flash + offset, sizeof word);
    return word;
}

/* Returns the offset of the next block of the loop. A later definition replaces an earlier one. */
static uint32_t read_block(uint32_t start, struct image *image)
{
    if (start % 4 || word_at(start) != BLOCK_START)
        refuse("the image's loop of blocks leads to offset 0x%x, where there is none", start);
    uint32_t at = start + 4, item;
    for (; (uint8_t)(item = word_at(at)) != LAST;) {
        uint32_t words = FIELD(item, 8, item & TWO_BYTE_SIZE ? 16 : 8);
        uint8_t kind = (uint8_t)item;
        if (!words || at + 4 * words - start > MOST_BLOCK_BYTES)
            refuse("the block at offset 0x%x has an item of a wrong size", start);
        if (kind == IMAGE_TYPE && at == start + 4 && words == 1) {
            *image = (struct image){true, item >> 16, XIP_BASE, INVALID_POINTER};
        } else if (kind == ENTRY_POINT && (words == 3 || words == 4)) {
            image->pc = word_at(at + 4);
            image->sp = word_at(at + 8);
        } else if (kind != VECTOR_TABLE && kind != VERSION && kind != IGNORED) {
            refuse("the block at offset 0x%x has an item 0x%02x that is misplaced, or that the "
                   "model leaves out",
                   start, kind);
        }
        at += 4 * words;
    }
    if (item >> 8 != (at - start) / 4 - 1 || word_at(at + 8) != BLOCK_END)
        refuse("the block at offset 0x%x does not end with its size and the end marker", start);
    return start + word_at(at + 4);
}

void image_find_entry(uint32_t *pc, uint32_t *sp)
{
    uint32_t first = 0;
    while (first < SEARCHED_BYTES && word_at(first) != BLOCK_START)
        first += 4;
    if (first == SEARCHED_BYTES)
        refuse("the boot ROM finds no image block in the first 4 KiB of flash");
    struct image image = {0};
    for (uint32_t at = first, count = 0; (at = read_block(at, &image)) != first;) {
        if (++count == MOST_BLOCKS)
            refuse("the image's blocks do not lead back to the first");
    }
    if (!image.is_defined || (image.type & KIND_BITS) != RISCV_PROGRAM)
        refuse("the image's type is 0x%04x, and a program for RISC-V on the RP2350 has 0x%04x",
               image.type, RISCV_PROGRAM);
    if (image.pc % 2)
        refuse("the image's entry point 0x%08x is odd", image.pc);
    *pc = image.pc;
    *sp = image.sp;
}
