/* Notifications: words in a task's thread-local data, and a wait queue in which only that task
 * waits. Its `key` there is the index that it waits for. */
#include <compat/freertos/wait.h>

/* The queue's lock guards all of it. */
typedef struct OsFreeRtosNotifications {
    OsFreeRtosWaiters_t waiters;
    uint32_t values[configTASK_NOTIFICATION_ARRAY_ENTRIES];
    bool is_pending[configTASK_NOTIFICATION_ARRAY_ENTRIES];
} Notifications_t;

static ARCH_TASK_LOCAL(Notifications_t, notifications);

ARCH_INLINE Notifications_t *of(const Task_t *task, UBaseType_t index)
{
    OS_FREERTOS_REQUIRE(index < configTASK_NOTIFICATION_ARRAY_ENTRIES);
    return ARCH_LOCAL_OF(task, notifications);
}

BaseType_t xTaskGenericNotify(TaskHandle_t task, UBaseType_t index, uint32_t value,
                              eNotifyAction action, uint32_t *previous)
{
    OS_FREERTOS_REQUIRE(task && action <= eSetValueWithoutOverwrite);
    Notifications_t *own = of(&task->task, index);
    uintptr_t saved = os_freertos_lock(&own->waiters.queue);
    uint32_t old = own->values[index];
    if (previous)
        *previous = old;
    if (action == eSetValueWithoutOverwrite && own->is_pending[index]) {
        os_freertos_unlock(&own->waiters.queue, saved);
        return pdFAIL;
    }
    own->values[index] = action == eIncrement  ? old + 1
                         : action == eSetBits  ? old | value
                         : action == eNoAction ? old
                                               : value;
    own->is_pending[index] = true;
    return os_freertos_unlock_and_wake(&own->waiters.queue, saved, index);
}

BaseType_t xTaskGenericNotifyFromISR(TaskHandle_t task, UBaseType_t index, uint32_t value,
                                     eNotifyAction action, uint32_t *previous, BaseType_t *woken)
{
    BaseType_t result = xTaskGenericNotify(task, index, value, action, previous);
    os_freertos_note_woken(woken);
    return result;
}

/* With the queue locked, before and after: waits for a notification. Returns the new `saved`. */
ARCH_INLINE uintptr_t await(Notifications_t *own, UBaseType_t index, TickType_t ticks,
                            uintptr_t saved)
{
    OsFreeRtosTimeout_t timeout = {.ticks = ticks, .ends_at_suspension = true};
    while (!own->is_pending[index] && timeout.ticks) {
        os_freertos_wait(&own->waiters, saved, &timeout, OS_ON_NOTIFICATION, index);
        saved = os_freertos_lock(&own->waiters.queue);
    }
    return saved;
}

BaseType_t xTaskGenericNotifyWait(UBaseType_t index, uint32_t clear_on_entry,
                                  uint32_t clear_on_exit, uint32_t *value, TickType_t ticks)
{
    Notifications_t *own = of(os_self, index);
    uintptr_t saved = os_freertos_lock(&own->waiters.queue);
    if (!own->is_pending[index]) {
        own->values[index] &= ~clear_on_entry;
        saved = await(own, index, ticks, saved);
    }
    bool has_come = own->is_pending[index];
    own->is_pending[index] = false;
    if (value)
        *value = own->values[index];
    if (has_come)
        own->values[index] &= ~clear_on_exit;
    os_freertos_unlock(&own->waiters.queue, saved);
    return has_come;
}

/* Any notification ends the wait, even one that leaves the value at 0. */
uint32_t ulTaskGenericNotifyTake(UBaseType_t index, BaseType_t takes_all, TickType_t ticks)
{
    Notifications_t *own = of(os_self, index);
    uintptr_t saved = os_freertos_lock(&own->waiters.queue);
    if (!own->values[index]) {
        own->is_pending[index] = false;
        saved = await(own, index, ticks, saved);
    }
    uint32_t value = own->values[index];
    own->values[index] = takes_all || !value ? 0 : value - 1;
    own->is_pending[index] = false;
    os_freertos_unlock(&own->waiters.queue, saved);
    return value;
}

BaseType_t xTaskGenericNotifyStateClear(TaskHandle_t task, UBaseType_t index)
{
    Notifications_t *own = of(os_freertos_task(task), index);
    uintptr_t saved = os_freertos_lock(&own->waiters.queue);
    bool was_pending = own->is_pending[index];
    own->is_pending[index] = false;
    os_freertos_unlock(&own->waiters.queue, saved);
    return was_pending;
}

uint32_t ulTaskGenericNotifyValueClear(TaskHandle_t task, UBaseType_t index, uint32_t bits)
{
    Notifications_t *own = of(os_freertos_task(task), index);
    uintptr_t saved = os_freertos_lock(&own->waiters.queue);
    uint32_t value = own->values[index];
    own->values[index] = value & ~bits;
    os_freertos_unlock(&own->waiters.queue, saved);
    return value;
}
