/* The structure behind queues, sets, semaphores and mutexes, which share one kind of handle. */
#ifndef OS_COMPAT_FREERTOS_QUEUES_H
#define OS_COMPAT_FREERTOS_QUEUES_H

#include <arch/mutex.h>
#include <compat/common/name.h>
#include <compat/freertos/wait.h>
#include <semphr.h>

/* The lock of its wait queue guards all that changes, but a mutex's own two fields. The tools know
 * it by its address, so what tasks mostly wait for comes first. */
struct QueueDefinition {
    union {
        OsFreeRtosWaiters_t waiters; /* all senders or all receivers: see queues.c */
        struct {
            Lock_var_t mutex;
            UBaseType_t depth; /* its owner's: how often it has taken it again */
        };
    };
    union {
        struct {
            uint8_t *storage, *end;
            uint8_t *oldest, *vacant; /* the first item, and the place behind the last */
        };
        OsFreeRtosWaiters_t takers; /* of a mutex, while it is empty */
    };
    UBaseType_t count; /* of its items. Of a mutex: 1, or 0 while `xQueueReset` has emptied it. */
    UBaseType_t length;
    UBaseType_t item_bytes;
    QueueSetHandle_t set;
    OsLabel_t label;
    UBaseType_t number;
    uint8_t type;
    bool is_mutex;
    bool is_static;
};

/* A waiter's `key`. */
enum { OS_FREERTOS_FOR_ITEM, OS_FREERTOS_FOR_ROOM };

/* queues.c. */

BaseType_t os_freertos_receive(QueueHandle_t queue, void *item, OsFreeRtosTimeout_t *timeout);

/* Tells a set that one of its members has another item. */
void os_freertos_tell_set(QueueSetHandle_t set, QueueHandle_t member);

/* mutex.c. */
BaseType_t os_freertos_take_mutex(SemaphoreHandle_t mutex, TickType_t ticks);
BaseType_t os_freertos_give_mutex(SemaphoreHandle_t mutex);

#endif
