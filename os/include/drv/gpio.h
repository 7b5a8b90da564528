/* The 16 input pins.
 *
 * In a mask, bit 0 is the first pin. An application's own `IRQ_GPIO` handler replaces the one
 * behind `waitInputUntil`, and uses `selectInputEdges` and `takeInputEdges`. */
#ifndef OS_DRV_GPIO_H
#define OS_DRV_GPIO_H

#include <kernel/base.h>

/* The kinds of edge on a pin. */
enum { EDGE_RISING = 1, EDGE_FALLING = 2, EDGE_ANY = EDGE_RISING | EDGE_FALLING };

OS_BEGIN_C_

/* Reads the input pins.
 *
 * Context: anywhere. Never blocks.
 * Returns: their levels, as a mask. */
uint16_t readInputs(void);

/* Waits until `time` for an `edge` on any pin of `mask`. Only edges after the call count, and an
 * edge wakes every task that waits for it.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: `SUCCESS`, or `FAILURE` if `time` came first.
 * Faults: `bad argument` if `mask` is 0, or `edge` is no kind of edge. */
Result_t waitInputUntil(uint16_t mask, int edge, Time_t time);

/* Chooses the edges that raise `IRQ_GPIO`, for an application's own handler: `rising` and `falling`
 * are masks of pins. At first, all edges do. An edge that came while it was chosen stays pending
 * until it is taken, but raises the interrupt only while it is chosen.
 *
 * Context: anywhere. Never blocks. */
void selectInputEdges(uint16_t rising, uint16_t falling);

/* Reads and clears the pending edges of the kind `edge`, and so that part of the interrupt. It is
 * for an application's own `IRQ_GPIO` handler.
 *
 * Context: anywhere. Never blocks.
 * Returns: the mask of the pins that have had such an edge.
 * Faults: `bad argument` if `edge` is no kind of edge. */
uint16_t takeInputEdges(int edge);

OS_END_C_

#endif
