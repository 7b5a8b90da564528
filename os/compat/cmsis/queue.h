/* A message queue, and its list of slots by priority. Its lock is held for both calls. */
#ifndef OS_COMPAT_CMSIS_QUEUE_H
#define OS_COMPAT_CMSIS_QUEUE_H

#include <compat/cmsis/object.h>

enum { OS_CMSIS_NO_SLOT = UINT16_MAX };

typedef struct {
    uint16_t next;
    uint16_t last_equal;
    uint8_t priority;
} OsCmsisSlot_t;

typedef struct {
    OsCmsisObject_t object;
    char *messages;
    OsCmsisSlot_t *slots;
    uint32_t size;
    uint32_t stride;
    uint16_t capacity;
    uint16_t count;
    uint16_t first;  /* the slot that leaves next, or OS_CMSIS_NO_SLOT */
    uint16_t newest; /* the slot that was freed last, while `count` is below `used` */
    uint16_t used;   /* the slots from this index on were never filled */
} OsCmsisQueue_t;
_Static_assert(sizeof(OsCmsisQueue_t) <= OS_CMSIS_MESSAGE_QUEUE_CB_SIZE &&
                   OS_CMSIS_MESSAGE_QUEUE_SIZE(1, 0) == sizeof(OsCmsisSlot_t),
               "<cmsis_os2_sizes.h>");

/* Copies a message into a queue that has room, behind those of its priority. */
void os_cmsis_queue_insert(OsCmsisQueue_t *queue, const void *message, uint8_t priority);

/* Copies the first message out of a queue that has one, and returns its priority. */
uint8_t os_cmsis_queue_extract(OsCmsisQueue_t *queue, void *message);

#endif
