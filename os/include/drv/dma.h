/* The DMA engine: copies memory while the caller sleeps. */
#ifndef OS_DRV_DMA_H
#define OS_DRV_DMA_H

#include <kernel/base.h>

/* The engine turns to a more urgent copy after at most this many bytes of another. */
#define OS_DMA_PIECE_BYTES 4096

OS_BEGIN_C_

/* Copies at any alignment, and on the bus at the caller's priority. Copies from any number of tasks
 * go by priority, then first in, first out. Blocks. Ranges that overlap are a `bad argument`, and
 * memory that is not there is an `access fault`.
 *
 * The caller's core does the copying where the engine cannot: from ROM on `local` memory, on a
 * board that has no engine, and if the application has its own handler for IRQ_DMA. */
void dmaCopy(void *to, const void *from, size_t bytes);

OS_END_C_

#endif
