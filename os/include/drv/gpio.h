/* The 16 input pins. In a mask, bit 0 is the first. */
#ifndef OS_DRV_GPIO_H
#define OS_DRV_GPIO_H

#include <kernel/base.h>

enum { EDGE_RISING = 1, EDGE_FALLING = 2, EDGE_ANY = EDGE_RISING | EDGE_FALLING };

OS_BEGIN_C_

/* Anywhere. */
uint16_t readInputs(void);

/* Waits for such an edge on any pin of `mask`, after the call. An edge wakes all who wait for it.
 * Blocks. An empty mask or an unknown edge is a `bad argument`. */
Result_t waitInputUntil(uint16_t mask, int edge, Time_t time);

/* For an application's own IRQ_GPIO handler, which replaces `waitInputUntil`. Anywhere. */

/* Chooses the edges that interrupt. At first, all do. */
void selectInputEdges(uint16_t rising, uint16_t falling);

/* Returns the pins that have had such an edge, and clears that part of the interrupt. */
uint16_t takeInputEdges(int edge);

OS_END_C_

#endif
