/* The type of every function. */
#include <arch/message_passing.h>
#include <arch/mutex.h>
#include <drv/dma.h>
#include <drv/gpio.h>
#include <drv/led.h>
#include <drv/uart.h>
#include <drv/watchdog.h>
#include <kernel/base.h>
#include <kernel/clock.h>
#include <kernel/condition.h>
#include <kernel/event.h>
#include <kernel/interrupt.h>
#include <kernel/resource.h>
#include <kernel/run.h>
#include <kernel/semaphore.h>
#include <kernel/smartos.h>
#include <kernel/task.h>
#include <libs/printfx.h>

#define HAS_TYPE(name, ...) \
    _Static_assert(__builtin_types_compatible_p(__typeof__(name), __VA_ARGS__), #name)

HAS_TYPE(initMailbox, void(Mailbox_t *box, uint32_t *storage, size_t capacity, size_t bytes));
HAS_TYPE(sendUntil,
         Result_t(Mailbox_t *box, uint8_t dest, uint8_t source, const void *data, Time_t time));
HAS_TYPE(receiveUntil,
         Result_t(Mailbox_t *box, uint8_t dest, uint8_t *source, void *data, Time_t time));
HAS_TYPE(send, Result_t(Mailbox_t *box, uint8_t dest, uint8_t source, const void *data));
HAS_TYPE(receive, Result_t(Mailbox_t *box, uint8_t dest, uint8_t *source, void *data));
HAS_TYPE(mutex_lock, void(Lock_var_t *mutex));
HAS_TYPE(mutex_lock_until, Result_t(Lock_var_t *mutex, Time_t time));
HAS_TYPE(mutex_unlock, void(Lock_var_t *mutex));
HAS_TYPE(spinlock_lock, void(Lock_var_t *spinlock));
HAS_TYPE(spinlock_unlock, void(Lock_var_t *spinlock));
HAS_TYPE(mutex_lock_printfx, void(void));
HAS_TYPE(mutex_unlock_printfx, void(void));
HAS_TYPE(spinlock_lock_printfx, void(void));
HAS_TYPE(spinlock_unlock_printfx, void(void));
HAS_TYPE(dmaCopy, void(void *to, const void *from, size_t bytes));
HAS_TYPE(readInputs, uint16_t(void));
HAS_TYPE(waitInputUntil, Result_t(uint16_t mask, int edge, Time_t time));
HAS_TYPE(selectInputEdges, void(uint16_t rising, uint16_t falling));
HAS_TYPE(takeInputEdges, uint16_t(int edge));
HAS_TYPE(LEDsetState, void(int led, int state));
HAS_TYPE(LEDtoggle, void(int led));
HAS_TYPE(LEDgetAll, uint16_t(void));
HAS_TYPE(uartReadUntil, size_t(void *buffer, size_t size, Time_t time));
HAS_TYPE(uartWrite, void(const void *data, size_t size));
HAS_TYPE(watchdogStart, void(Time_t ns));
HAS_TYPE(watchdogFeed, void(void));
HAS_TYPE(getTime, Time_t(void));
HAS_TYPE(getCurrentTime, void(Time_t *time));
HAS_TYPE(getOneSecond, Time_t(void));
HAS_TYPE(getStartTime, Time_t(void));
HAS_TYPE(getTimeAfter, Time_t(Time_t ns));
HAS_TYPE(sleepUntil, void(Time_t time));
HAS_TYPE(sleepFor, void(Time_t ns));
HAS_TYPE(burnFor, void(Time_t ns));
HAS_TYPE(waitCondition, void(Condition_t *condition, Lock_var_t *mutex));
HAS_TYPE(waitConditionUntil, Result_t(Condition_t *condition, Lock_var_t *mutex, Time_t time));
HAS_TYPE(signalCondition, void(Condition_t *condition));
HAS_TYPE(broadcastCondition, void(Condition_t *condition));
HAS_TYPE(setEvent, void(Event_t *event));
HAS_TYPE(notifyEvent, void(Event_t *event));
HAS_TYPE(waitEvent, void(Event_t *event));
HAS_TYPE(waitEventUntil, Result_t(Event_t *event, Time_t time));
HAS_TYPE(waitEventFor, Result_t(Event_t *event, Time_t ns));
HAS_TYPE(clearEvent, void(Event_t *event));
HAS_TYPE(checkEvent, bool(Event_t *event));
HAS_TYPE(raiseInterrupt, void(int core));
HAS_TYPE(enableInterrupt, void(int source));
HAS_TYPE(disableInterrupt, void(int source));
HAS_TYPE(enterCritical, uint32_t(void));
HAS_TYPE(exitCritical, void(uint32_t saved));
HAS_TYPE(initResource, void(Resource_t *resource, int ceiling));
HAS_TYPE(getResource, void(Resource_t *resource));
HAS_TYPE(getResourceUntil, Result_t(Resource_t *resource, Time_t time));
HAS_TYPE(releaseResource, void(Resource_t *resource));
HAS_TYPE(os_exit, void(int code));
HAS_TYPE(traceMark, void(const char *text));
HAS_TYPE(initSemaphore, void(Semaphore_t *semaphore, uint32_t initial));
HAS_TYPE(giveSemaphore, void(Semaphore_t *semaphore));
HAS_TYPE(takeSemaphore, void(Semaphore_t *semaphore));
HAS_TYPE(takeSemaphoreUntil, Result_t(Semaphore_t *semaphore, Time_t time));
HAS_TYPE(createTask, void(Task_t *task, const char *name, int core, uint32_t *stack, size_t words,
                          int priority, void (*entry)(void *), void *argument));
HAS_TYPE(joinTaskUntil, Result_t(Task_t *task, Time_t time));
HAS_TYPE(getCurrentTask, Task_t *(void));
HAS_TYPE(getCoreId, int(void));
HAS_TYPE(getPriority, int(void));
HAS_TYPE(setPriority, void(int priority));
HAS_TYPE(yield, void(void));
HAS_TYPE(getTaskInfo, bool(size_t index, TaskInfo_t *info));
HAS_TYPE(getTaskStateName, const char *(TaskState_t state));
HAS_TYPE(printfx, int(const char *format, ...));
HAS_TYPE(vprintfx, int(const char *format, va_list arguments));
