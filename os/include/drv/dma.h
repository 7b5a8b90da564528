/* The DMA engine, which copies memory while the caller sleeps. */
#ifndef OS_DRV_DMA_H
#define OS_DRV_DMA_H

#include <kernel/base.h>

/* The engine turns to a more urgent copy after at most this many bytes of another. */
#define OS_DMA_PIECE_BYTES 4096

OS_BEGIN_C_

/* Copies `bytes` bytes from `from` to `to`, at any alignment, while the caller sleeps. The engine
 * uses the bus at the caller's priority. Copies from any number of tasks go by priority, then first
 * in, first out.
 *
 * The caller's core does the copying where the engine cannot: from ROM on `local` memory, on a
 * board that has no engine, and if the application has its own handler for `IRQ_DMA`.
 *
 * Context: a task with interrupts unmasked. May block.
 * Faults: `bad argument` if the ranges overlap; `access fault` if there is no memory at an
 * address. */
void dmaCopy(void *to, const void *from, size_t bytes);

OS_END_C_

#endif
