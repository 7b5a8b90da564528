/* Mailboxes: message queues with destinations.
 *
 * Messages have a fixed size, are copied, and are first in, first out for each destination. Any
 * number of senders and receivers may share a mailbox. A destination or source is an id that the
 * application chooses; a destination is never 0. A message's data may have any alignment.
 *
 * A message goes straight to a task that waits for it, so a sender and a receiver that wait for
 * each other always meet, even if the mailbox is full of messages for others. Copies are made with
 * interrupts masked, so send a pointer in place of a long message. */
#ifndef OS_ARCH_MESSAGE_PASSING_H
#define OS_ARCH_MESSAGE_PASSING_H

#include <kernel/base.h>

/* A message's place. Its bytes follow it. */
typedef struct OsSlot {
    struct OsSlot *next;
    uint8_t dest;
    uint8_t source;
} OsSlot_t;

/* A mailbox. `OS_CREATE_MAILBOX` or `initMailbox` must set it up. */
typedef struct OsMailbox {
    OsQueue_t queue; /* senders and receivers alike; its lock guards the whole mailbox */
    OsSlot_t *first; /* the messages, oldest first */
    OsSlot_t **last; /* where the next message is linked */
    OsSlot_t *free;  /* slots that were used and are free again */
    char *fresh;     /* the slots that were never used start here */
    uint32_t fresh_slots;
    uint32_t bytes; /* of each message */
} Mailbox_t;

#define OS_SLOT_BYTES_(bytes) \
    (sizeof(OsSlot_t) + ((bytes) + sizeof(void *) - 1) / sizeof(void *) * sizeof(void *))

/* The 32-bit words of storage that `initMailbox` needs for `capacity` messages of `bytes` each. */
#define OS_MAILBOX_WORDS(capacity, bytes) (OS_SLOT_BYTES_(bytes) / 4 * (capacity))

/* One declaration, so that `static` may stand before it. */
#define OS_MAILBOX_(box, capacity, bytes)                                                 \
    Mailbox_t os_slots_##box[(OS_SLOT_BYTES_(bytes) * (capacity)-1) / sizeof(Mailbox_t) + \
                             1] OS_ZEROED_IPC_(box) OS_ZERO_,                             \
        box OS_IN_IPC_(box) = {{{0, 0}, NULL},         NULL,       &(box).first, NULL,    \
                               (char *)os_slots_##box, (capacity), (bytes)};              \
    OS_REQUIRE_((capacity) >= 1, #box " needs a capacity of 1 or more")

/* Defines `Mailbox_t mailbox_<name>`, with room for `capacity` messages of `bytes` each. */
#define OS_CREATE_MAILBOX(name, capacity, bytes) OS_MAILBOX_(mailbox_##name, capacity, bytes)

/* Defines `Mailbox_t message_mailbox_struct_<name>`, with room for 4 messages of 8 bytes. */
#define OS_CREATE_MESSAGE_MAILBOX_STRUCT(name) OS_MAILBOX_(message_mailbox_struct_##name, 4, 8)

OS_BEGIN_C_

/* Sets up `box`, which must not be in use, for `capacity` messages of `bytes` each. `storage` is an
 * array of `OS_MAILBOX_WORDS(capacity, bytes)` words.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `box` or `storage` is `NULL`, or `capacity` is 0. */
void initMailbox(Mailbox_t *box, uint32_t *storage, size_t capacity, size_t bytes);

/* Copies the message at `data` into `box`, addressed to `dest` from `source`. If the mailbox is
 * full, it waits for room until `time`.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: `SUCCESS`, or `FAILURE` if `time` came first.
 * Faults: `bad argument` if `dest` is 0, `data` is `NULL`, or `box` was never set up. */
Result_t sendUntil(Mailbox_t *box, uint8_t dest, uint8_t source, const void *data, Time_t time);

/* Moves the oldest message for `dest` from `box` to `data`, and stores its sender's id in `*source`
 * unless `source` is `NULL`. If there is no such message, it waits for one until `time`.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: `SUCCESS`, or `FAILURE` if `time` came first.
 * Faults: `bad argument` if `dest` is 0, `data` is `NULL`, or `box` was never set up. */
Result_t receiveUntil(Mailbox_t *box, uint8_t dest, uint8_t *source, void *data, Time_t time);

OS_END_C_

#include <libs/untimed_messages.inc>

#include <libs/lwip_send.inc>

OS_BEGIN_C_

#ifndef OS_SEND_IS_SHARED_
/* Tries to send: it is `sendUntil(box, dest, source, data, 0)`. Beside lwIP's sockets, the type of
 * the first argument picks this call or theirs.
 *
 * Context: anywhere. Never blocks.
 * Returns: `SUCCESS`, or `FAILURE` at once if the mailbox is full.
 * Faults: `bad argument` if `dest` is 0, `data` is `NULL`, or `box` was never set up. */
static inline Result_t send(Mailbox_t *box, uint8_t dest, uint8_t source, const void *data)
{
    return sendUntil(box, dest, source, data, 0);
}
#endif

/* Tries to receive: it is `receiveUntil(box, dest, source, data, 0)`.
 *
 * Context: anywhere. Never blocks.
 * Returns: `SUCCESS`, or `FAILURE` at once if there is no message for `dest`.
 * Faults: `bad argument` if `dest` is 0, `data` is `NULL`, or `box` was never set up. */
static inline Result_t receive(Mailbox_t *box, uint8_t dest, uint8_t *source, void *data)
{
    return receiveUntil(box, dest, source, data, 0);
}

OS_END_C_

#endif
