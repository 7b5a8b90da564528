/* A block of registers. Its table says what exists, and block.c holds every access to that. */
#pragma once

#include "ending.h"
#include "timebase.h"

#include <stddef.h>

#define BIT(n)                   (UINT32_C(1) << (n))
#define FIELD(value, low, width) ((value) >> (low) & (BIT(width) - 1))
#define COUNT_OF(array)          (sizeof(array) / sizeof *(array))

enum { BLOCK_BYTES = 0x1000 };

enum register_flags {
    IS_DATA = 1,    /* a FIFO's end: it takes bytes and halfwords, and a read has an effect */
    IS_COUNTER = 2, /* it changes with time alone */
    IS_LENIENT = 4, /* ones in its reserved bits are usual, as to clear all flags */
};

struct reg {
    const char *name; /* with %u in an array */
    uint32_t offset;
    uint32_t stored;  /* bits that keep what is written */
    uint32_t strobes; /* bits that act when a 1 is written */
    uint32_t status;  /* bits that only read. All others are reserved. */
    uint32_t reset;
    uint32_t count, stride; /* of an array */
    enum register_flags flags;
};

struct block {
    const char *name;
    uint32_t base;
    const struct reg *registers; /* up to a null name */
    uint32_t reset_mask;         /* its bit in RESETS, if it has one */
    const struct clock *clock;   /* what it needs besides clk_sys */
    bool has_interposer;         /* its set, clear and XOR aliases read, modify and write */

    /* Each hook may be null. `read` returns the whole register. `write` comes after the stored bits
     * have changed; `data` has the strobes, and `old` what was stored before. */
    void (*reset)(struct block *self);
    uint32_t (*read)(struct block *self, uint32_t offset);
    void (*write)(struct block *self, uint32_t offset, uint32_t data, uint32_t old);
    /* Why a register that a core polls will never change, or null. */
    const char *(*explain_wait)(struct block *self, uint32_t offset);

    uint32_t *values;
    const struct reg **table;
};

#define REG(block, offset) ((block)->values[(offset) / 4])

extern struct block *const blocks[]; /* up to a null */

void blocks_create(void);
void block_reset(struct block *block);

/* As in "UART0.UARTCR". The text lasts until the next call. */
const char *register_name(const struct block *block, uint32_t offset);

/* These take any address among the peripherals. `is_steady` is cleared if reading the register
 * again might give another value, although nothing has happened. */
uint32_t block_read(uint32_t address, unsigned bytes, bool *is_steady);
void block_write(uint32_t address, unsigned bytes, uint32_t data, bool by_dma);

struct fifo {
    uint32_t items[32];
    unsigned first, level;
};

static inline void fifo_push(struct fifo *fifo, uint32_t item)
{
    fifo->items[(fifo->first + fifo->level++) % COUNT_OF(fifo->items)] = item;
}

static inline uint32_t fifo_peek(const struct fifo *fifo)
{
    return fifo->items[fifo->first % COUNT_OF(fifo->items)];
}

static inline uint32_t fifo_pop(struct fifo *fifo)
{
    fifo->level--;
    return fifo->items[fifo->first++ % COUNT_OF(fifo->items)];
}
