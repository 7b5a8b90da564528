/* Event groups. Each has 24 bits, or 8 where a tick count has 16. */
#ifndef EVENT_GROUPS_H
#define EVENT_GROUPS_H

#include "timers.h"

typedef struct EventGroupDef_t *EventGroupHandle_t;
typedef TickType_t EventBits_t;

OS_FREERTOS_BEGIN_

EventGroupHandle_t xEventGroupCreate(void);
EventGroupHandle_t xEventGroupCreateStatic(StaticEventGroup_t *memory);
BaseType_t xEventGroupGetStaticBuffer(EventGroupHandle_t group, StaticEventGroup_t **memory);

/* The waits of its waiters return 0. */
void vEventGroupDelete(EventGroupHandle_t group);

EventBits_t xEventGroupSetBits(EventGroupHandle_t group, EventBits_t bits);
EventBits_t xEventGroupClearBits(EventGroupHandle_t group, EventBits_t bits);
EventBits_t xEventGroupWaitBits(EventGroupHandle_t group, EventBits_t bits, BaseType_t clears,
                                BaseType_t needs_all, TickType_t ticks);
EventBits_t xEventGroupSync(EventGroupHandle_t group, EventBits_t own_bits, EventBits_t all_bits,
                            TickType_t ticks);

/* These two act at once, and not through the timer task. So they never fail. */
BaseType_t xEventGroupSetBitsFromISR(EventGroupHandle_t group, EventBits_t bits, BaseType_t *woken);
BaseType_t xEventGroupClearBitsFromISR(EventGroupHandle_t group, EventBits_t bits);

#define xEventGroupGetBits(group)        xEventGroupClearBits(group, 0)
#define xEventGroupGetBitsFromISR(group) xEventGroupClearBits(group, 0)

void vEventGroupSetNumber(void *group, UBaseType_t number);
UBaseType_t uxEventGroupGetNumber(void *group);

OS_FREERTOS_END_

#endif
