/* Finds the register at an address, and applies the rules that all registers share (data sheet 2.1
 * and 2.2). */
#include "block.h"

#include "rp2350.h"
#include "sim/common/files.h"

#include <stdlib.h>

enum alias { PLAIN, XOR, SET, CLEAR };
enum { ALIAS_SHIFT = 12, ZERO_LANES = 0x4000, WINDOW = 0x8000 };

/* The clocks come first, so that a reset moves them off their sources before those stop. */
struct block *const blocks[] = {
    &clocks_block,    &resets_block,  &sio_block,     &uart_blocks[0], &uart_blocks[1],
    &spi_blocks[0],   &spi_blocks[1], &i2c_blocks[0], &i2c_blocks[1],  &timer_blocks[0],
    &timer_blocks[1], &pll_blocks[0], &pll_blocks[1], &xosc_block,     &ticks_block,
    &psm_block,       &pads_block,    &io_block,      &watchdog_block, &dma_block,
    &busctrl_block,   &pwm_block,     &adc_block,     &bootram_block,  &qmi_block,
    &qspi_pads_block, NULL,
};

static const struct {
    uint32_t base;
    const char *name;
} left_out[] = {
    {0x40000000, "SYSINFO"},    {0x40008000, "SYSCFG"},    {0x40030000, "IO_QSPI"},
    {0x40060000, "ACCESSCTRL"}, {0x400c0000, "HSTX_CTRL"}, {0x400c8000, "XIP_CTRL"},
    {0x400e8000, "ROSC"},       {0x400f0000, "TRNG"},      {0x400f8000, "SHA256"},
    {0x40100000, "POWMAN"},     {0x40120000, "OTP"},       {0x40130000, "OTP_DATA"},
    {0x50100000, "USB"},        {0x50110000, "USB"},       {0x50200000, "PIO0"},
    {0x50300000, "PIO1"},       {0x50400000, "PIO2"},      {0x50500000, "XIP_AUX"},
};

void block_reset(struct block *block)
{
    for (unsigned word = 0; word < BLOCK_BYTES / 4; word++)
        block->values[word] = block->table[word] ? block->table[word]->reset : 0;
    if (block->reset)
        block->reset(block);
}

void blocks_create(void)
{
    for (struct block *const *each = blocks, *block; (block = *each); each++) {
        block->values = calloc(BLOCK_BYTES / 4, sizeof(uint32_t));
        block->table = calloc(BLOCK_BYTES / 4, sizeof(struct reg *));
        if (!block->values || !block->table)
            fail("out of memory");
        for (const struct reg *reg = block->registers; reg->name; reg++) {
            for (unsigned i = 0; i == 0 || i < reg->count; i++)
                block->table[(reg->offset + i * reg->stride) / 4] = reg;
        }
    }
}

const char *register_name(const struct block *block, uint32_t offset)
{
    static char text[80];
    const struct reg *reg = block->table[offset / 4];
    int length = snprintf(text, sizeof text, "%s%s", block->name, reg ? "." : "");
    if (reg)
        snprintf(text + length, sizeof text - (size_t)length, reg->name,
                 reg->count ? (offset - reg->offset) / reg->stride : 0);
    return text;
}

/* Also names it in `culprit`. */
static struct block *find(uint32_t address)
{
    uint32_t base = address & ~(WINDOW - 1u), offset = address % BLOCK_BYTES & ~3u;
    struct block *const *each = blocks, *block;
    while ((block = *each) && block->base != base)
        each++;
    culprit.block = block;
    culprit.offset = offset;
    for (unsigned i = 0; !block && i < COUNT_OF(left_out); i++) {
        if (left_out[i].base == base)
            refuse("0x%08x is in %s, which the model leaves out", address, left_out[i].name);
    }
    if (!block)
        refuse("the model knows no register at 0x%08x", address);
    if (!block->table[offset / 4])
        refuse("the model knows no register at offset 0x%x", offset);
    if (block == &sio_block && address - base >= BLOCK_BYTES)
        refuse("SIO has no set, clear or XOR alias");
    resets_check(block);
    if (block->clock && !block->clock->hz)
        refuse("%s is not running", block->clock->name);
    return block;
}

static uint32_t read_whole(struct block *block, uint32_t offset)
{
    return block->read ? block->read(block, offset) : REG(block, offset);
}

uint32_t block_read(uint32_t address, unsigned bytes, bool *is_steady)
{
    struct block *block = find(address);
    uint32_t offset = culprit.offset;
    *is_steady = !(block->table[offset / 4]->flags & (IS_DATA | IS_COUNTER));
    return read_whole(block, offset) >> address % 4 * 8 & UINT32_MAX >> (32 - 8 * bytes);
}

static uint32_t apply(enum alias alias, uint32_t old, uint32_t data)
{
    return alias == XOR     ? old ^ data
           : alias == SET   ? old | data
           : alias == CLEAR ? old & ~data
                            : data;
}

/* What a narrow write puts on the 32 wires. */
static uint32_t widened(uint32_t address, unsigned bytes, uint32_t data)
{
    data &= UINT32_MAX >> (32 - 8 * bytes);
    if (address & ZERO_LANES)
        return data << address % 4 * 8;
    return data * (bytes == 1 ? 0x01010101u : bytes == 2 ? 0x00010001u : 1);
}

void block_write(uint32_t address, unsigned bytes, uint32_t data, bool by_dma)
{
    struct block *block = find(address);
    uint32_t offset = culprit.offset, old = REG(block, offset);
    const struct reg *reg = block->table[offset / 4];
    enum alias alias = FIELD(address, ALIAS_SHIFT, 2);
    if (!reg->stored && !reg->strobes)
        refuse("it is read-only");
    if (bytes < 4 && !(reg->flags & IS_DATA) && !by_dma && !(address & ZERO_LANES))
        refuse("a store of %u bits is repeated across the whole register: store a word", 8 * bytes);
    data = widened(address, bytes, data);
    uint32_t reserved = data & ~(reg->stored | reg->strobes | reg->status);
    if (reserved && bytes == 4 && alias != CLEAR && !(reg->flags & IS_LENIENT))
        refuse("0x%08x sets the reserved bits 0x%08x", data, reserved);
    if (block->has_interposer && alias != PLAIN) {
        data = apply(alias, read_whole(block, offset), data);
        alias = PLAIN;
    }
    REG(block, offset) = (old & ~reg->stored) | (apply(alias, old, data) & reg->stored);
    if (block->write)
        block->write(block, offset, data & reg->strobes, old);
}
