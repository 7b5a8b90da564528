/* The order of a queue's messages. As in the kernel's ready list, the first slot of each priority
 * knows the last, so an insertion passes a priority in one step. */
#include <compat/cmsis/queue.h>
#include <string.h>

void os_cmsis_queue_insert(OsCmsisQueue_t *queue, const void *message, uint8_t priority)
{
    OsCmsisSlot_t *slots = queue->slots;
    uint16_t index = queue->newest, *link = &queue->first;
    if (queue->count++ == queue->used)
        index = queue->used++;
    else
        queue->newest = slots[index].next;
    while (*link != OS_CMSIS_NO_SLOT && slots[*link].priority > priority)
        link = &slots[slots[*link].last_equal].next;
    if (*link != OS_CMSIS_NO_SLOT && slots[*link].priority == priority) {
        OsCmsisSlot_t *equal = &slots[*link];
        link = &slots[equal->last_equal].next;
        equal->last_equal = index;
    }
    slots[index] = (OsCmsisSlot_t){*link, index, priority};
    *link = index;
    memcpy(queue->messages + index * queue->stride, message, queue->size);
}

uint8_t os_cmsis_queue_extract(OsCmsisQueue_t *queue, void *message)
{
    uint16_t index = queue->first;
    OsCmsisSlot_t *slot = &queue->slots[index];
    queue->first = slot->next;
    if (slot->last_equal != index)
        queue->slots[slot->next].last_equal = slot->last_equal;
    slot->next = queue->newest;
    queue->newest = index;
    queue->count--;
    memcpy(message, queue->messages + index * queue->stride, queue->size);
    return slot->priority;
}
