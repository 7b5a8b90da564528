/* Mailboxes: messages of a fixed size, copied, first in, first out for each destination.
 *
 * Any number of senders and receivers may share a box. A message goes straight to a task that waits
 * for it, even past a box that is full of messages for others. Copies are made with interrupts
 * masked, so send a pointer in place of a long message.
 */
#ifndef OS_ARCH_MESSAGE_PASSING_H
#define OS_ARCH_MESSAGE_PASSING_H

#include <kernel/base.h>

/* A message's place. Its bytes follow it. */
typedef struct OsSlot {
    struct OsSlot *next;
    uint8_t dest;
    uint8_t source;
} OsSlot_t;

/* The queue's lock guards it all. */
typedef struct OsMailbox {
    OsQueue_t queue; /* senders and receivers alike */
    OsSlot_t *first; /* the messages, oldest first */
    OsSlot_t **last;
    OsSlot_t *free;
    char *fresh; /* the slots that were never used start here */
    uint32_t fresh_slots;
    uint32_t bytes;
} Mailbox_t;

#define OS_SLOT_BYTES_(bytes) \
    (sizeof(OsSlot_t) + ((bytes) + sizeof(void *) - 1) / sizeof(void *) * sizeof(void *))

/* The 32-bit words of storage that `initMailbox` needs. */
#define OS_MAILBOX_WORDS(capacity, bytes) (OS_SLOT_BYTES_(bytes) / 4 * (capacity))

/* One declaration, so that `static` may stand before it. */
#define OS_MAILBOX_(box, capacity, bytes)                                                 \
    Mailbox_t os_slots_##box[(OS_SLOT_BYTES_(bytes) * (capacity)-1) / sizeof(Mailbox_t) + \
                             1] OS_ZEROED_IPC_(box) OS_ZERO_,                             \
        box OS_IN_IPC_(box) = {{{0, 0}, NULL},         NULL,       &(box).first, NULL,    \
                               (char *)os_slots_##box, (capacity), (bytes)};              \
    OS_REQUIRE_((capacity) >= 1, #box " needs a capacity of 1 or more")

/* Defines `mailbox_<name>`. */
#define OS_CREATE_MAILBOX(name, capacity, bytes) OS_MAILBOX_(mailbox_##name, capacity, bytes)

/* Defines `message_mailbox_struct_<name>`, for 4 messages of 8 bytes. */
#define OS_CREATE_MESSAGE_MAILBOX_STRUCT(name) OS_MAILBOX_(message_mailbox_struct_##name, 4, 8)

OS_BEGIN_C_

/* For a mailbox that is not in use. `storage` holds OS_MAILBOX_WORDS(capacity, bytes). Anywhere. */
void initMailbox(Mailbox_t *box, uint32_t *storage, size_t capacity, size_t bytes);

/* Wait for room, or for a message to `dest`. Block. `data` may have any alignment, and a receiver's
 * `source` may be NULL. A `dest` of 0, or no `data`, is a `bad argument`. */
Result_t sendUntil(Mailbox_t *box, uint8_t dest, uint8_t source, const void *data, Time_t time);
Result_t receiveUntil(Mailbox_t *box, uint8_t dest, uint8_t *source, void *data, Time_t time);

/* FAILURE at once if the box is full. Anywhere. */
static inline Result_t send(Mailbox_t *box, uint8_t dest, uint8_t source, const void *data)
{
    return sendUntil(box, dest, source, data, 0);
}

/* FAILURE at once if there is nothing for `dest`. Anywhere. */
static inline Result_t receive(Mailbox_t *box, uint8_t dest, uint8_t *source, void *data)
{
    return receiveUntil(box, dest, source, data, 0);
}

OS_END_C_

#endif
