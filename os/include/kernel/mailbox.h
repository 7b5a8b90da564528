/* More calls on the mailboxes of `<arch/message_passing.h>`, which this includes. */
#ifndef OS_KERNEL_MAILBOX_H
#define OS_KERNEL_MAILBOX_H

#include <arch/message_passing.h>

OS_BEGIN_C_

/* Reads the depth of `box`: counts its messages for `dest` or, if that is 0, for all destinations.
 * Those of senders that still wait for room are not in it. It takes time for each message.
 *
 * Context: anywhere. Never blocks.
 * Returns: that number.
 * Faults: `bad argument` if `box` was never set up. */
size_t countMessages(Mailbox_t *box, uint8_t dest);

OS_END_C_

#endif
