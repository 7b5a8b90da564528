/* Mailboxes.
 *
 * A sender looks for a waiting receiver first, and a receiver that finds no message looks for a
 * waiting sender. So while a receiver waits, nothing for its `dest` is in the box or with a sender.
 */
#include <arch/message_passing.h>
#include <kernel/queue.h>

/* A waiter's `key` is its `dest`. A sender's also has this bit, and its `source` above that. */
enum { DEST = 0xFF, SENDER = 0x100, SOURCE_SHIFT = 16 };

typedef uint32_t __attribute__((may_alias)) Word_t;

/* Inline, so that its callers stay leaves. `volatile` keeps the loops from turning into calls. */
ARCH_INLINE void copy(void *to, const void *from, size_t bytes)
{
    if (OS_RARELY(((uintptr_t)to | (uintptr_t)from | bytes) % sizeof(Word_t))) {
        for (size_t index = 0; index < bytes; index++)
            ((volatile char *)to)[index] = ((const char *)from)[index];
    } else if (OS_RARELY(bytes != 2 * sizeof(Word_t))) {
        for (size_t index = 0; index < bytes / sizeof(Word_t); index++)
            ((volatile Word_t *)to)[index] = ((const Word_t *)from)[index];
    } else {
        Word_t first = ((const Word_t *)from)[0], second = ((const Word_t *)from)[1];
        ((Word_t *)to)[0] = first;
        ((Word_t *)to)[1] = second;
    }
}

/* Takes off the first waiter whose key matches in the bits of `mask`. */
ARCH_INLINE Task_t *take_waiter(Mailbox_t *box, uint32_t mask, uint32_t key)
{
    Task_t **link = &box->queue.first, *task;
    for (; (task = *link); link = &task->next) {
        if ((task->key & mask) == key) {
            *link = task->next;
            break;
        }
    }
    return task;
}

ARCH_INLINE OsSlot_t *take_slot(Mailbox_t *box)
{
    OsSlot_t *slot = box->free;
    if (slot) {
        box->free = slot->next;
    } else if (box->fresh_slots) {
        box->fresh_slots--;
        slot = (OsSlot_t *)box->fresh;
        box->fresh += OS_SLOT_BYTES_(box->bytes);
    }
    return slot;
}

ARCH_INLINE void append(Mailbox_t *box, OsSlot_t *slot, uint8_t dest, uint8_t source)
{
    slot->next = NULL;
    slot->dest = dest;
    slot->source = source;
    *box->last = slot;
    box->last = &slot->next;
}

ARCH_INLINE OsSlot_t *take_message(Mailbox_t *box, uint8_t dest)
{
    OsSlot_t **link = &box->first, *slot;
    for (; (slot = *link); link = &slot->next) {
        if (slot->dest == dest) {
            if (!(*link = slot->next))
                box->last = link;
            break;
        }
    }
    return slot;
}

ARCH_INLINE Result_t wait(Mailbox_t *box, uintptr_t saved, Time_t time, OsState_t state)
{
    OS_CHECK(box->last, OS_BAD_ARGUMENT); /* all zeros is no mailbox */
    return os_wait(&box->queue, saved, time, state);
}

ARCH_INLINE Result_t finish(Mailbox_t *box, uintptr_t ticket, uintptr_t saved, Task_t *woken)
{
    os_unlock(&box->queue.lock, ticket);
    if (woken)
        return os_wake_and_leave(woken, saved);
    arch_restore(saved);
    return SUCCESS;
}

void initMailbox(Mailbox_t *box, uint32_t *storage, size_t capacity, size_t bytes)
{
    OS_CHECK(box && storage && capacity, OS_BAD_ARGUMENT);
    *box = (Mailbox_t){
        .last = &box->first, .fresh = (char *)storage, .fresh_slots = capacity, .bytes = bytes};
}

Result_t sendUntil(Mailbox_t *box, uint8_t dest, uint8_t source, const void *data, Time_t time)
{
    size_t bytes = box->bytes;
    OS_CHECK(dest && (data || !bytes), OS_BAD_ARGUMENT);
    uintptr_t saved = os_mask_to_wait(time);
    uintptr_t ticket = os_lock(&box->queue.lock);
    Task_t *receiver = take_waiter(box, UINT32_MAX, dest);
    void *place;
    if (receiver) {
        place = receiver->buffer;
        if (receiver->source)
            *receiver->source = source;
    } else {
        OsSlot_t *slot = take_slot(box);
        if (!slot) {
            os_self->key = dest | SENDER | source << SOURCE_SHIFT;
            os_self->buffer = (void *)data;
            return wait(box, saved, time, OS_ON_SEND);
        }
        append(box, slot, dest, source);
        place = slot + 1;
    }
    copy(place, data, bytes);
    return finish(box, ticket, saved, receiver);
}

/* Gives the slot that has come free to the first waiting sender, if any, and finishes. */
static __attribute__((noinline)) Result_t refill(Mailbox_t *box, uintptr_t ticket, uintptr_t saved)
{
    Task_t *sender = take_waiter(box, SENDER, SENDER);
    if (sender) {
        OsSlot_t *slot = take_slot(box);
        append(box, slot, sender->key & DEST, sender->key >> SOURCE_SHIFT);
        copy(slot + 1, sender->buffer, box->bytes);
    }
    return finish(box, ticket, saved, sender);
}

Result_t receiveUntil(Mailbox_t *box, uint8_t dest, uint8_t *source, void *data, Time_t time)
{
    size_t bytes = box->bytes;
    OS_CHECK(dest && (data || !bytes), OS_BAD_ARGUMENT);
    uintptr_t saved = os_mask_to_wait(time);
    uintptr_t ticket = os_lock(&box->queue.lock);
    OsSlot_t *slot = take_message(box, dest);
    Task_t *sender = NULL;
    const void *place;
    if (slot) {
        if (source)
            *source = slot->source;
        place = slot + 1;
        slot->next = box->free;
        box->free = slot;
    } else if ((sender = take_waiter(box, SENDER | DEST, SENDER | dest))) {
        if (source)
            *source = sender->key >> SOURCE_SHIFT;
        place = sender->buffer;
    } else {
        os_self->key = dest;
        os_self->buffer = data;
        os_self->source = source;
        return wait(box, saved, time, OS_ON_RECEIVE);
    }
    copy(data, place, bytes);
    if (!sender && box->queue.first)
        return refill(box, ticket, saved);
    return finish(box, ticket, saved, sender);
}
