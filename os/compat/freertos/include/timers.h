/* Software timers. A command goes through a queue to the timer task, which runs the callbacks. */
#ifndef TIMERS_H
#define TIMERS_H

#include "task.h"

typedef struct tmrTimerControl *TimerHandle_t;
typedef void (*TimerCallbackFunction_t)(TimerHandle_t timer);
typedef void (*PendedFunction_t)(void *first, uint32_t second);

#define tmrCOMMAND_START         ((BaseType_t)1)
#define tmrCOMMAND_RESET         ((BaseType_t)2)
#define tmrCOMMAND_STOP          ((BaseType_t)3)
#define tmrCOMMAND_CHANGE_PERIOD ((BaseType_t)4)
#define tmrCOMMAND_DELETE        ((BaseType_t)5)

/* With no timer task, these calls could only do nothing. */
#if configUSE_TIMERS
#define OS_FREERTOS_TIMERS_
#else
#define OS_FREERTOS_TIMERS_ __attribute__((error("set configUSE_TIMERS to 1 in FreeRTOSConfig.h")))
#endif

OS_FREERTOS_BEGIN_

TimerHandle_t xTimerCreate(const char *name, TickType_t period, BaseType_t reloads, void *id,
                           TimerCallbackFunction_t callback) OS_FREERTOS_TIMERS_;
TimerHandle_t xTimerCreateStatic(const char *name, TickType_t period, BaseType_t reloads, void *id,
                                 TimerCallbackFunction_t callback,
                                 StaticTimer_t *memory) OS_FREERTOS_TIMERS_;
BaseType_t xTimerGetStaticBuffer(TimerHandle_t timer, StaticTimer_t **memory);

/* `period` counts only for tmrCOMMAND_CHANGE_PERIOD. `ticks` is the wait for room in the queue. */
BaseType_t xTimerGenericCommand(TimerHandle_t timer, BaseType_t command, TickType_t period,
                                BaseType_t *woken, TickType_t ticks);

#define xTimerStart(timer, ticks)  xTimerGenericCommand(timer, tmrCOMMAND_START, 0, NULL, ticks)
#define xTimerReset(timer, ticks)  xTimerGenericCommand(timer, tmrCOMMAND_RESET, 0, NULL, ticks)
#define xTimerStop(timer, ticks)   xTimerGenericCommand(timer, tmrCOMMAND_STOP, 0, NULL, ticks)
#define xTimerDelete(timer, ticks) xTimerGenericCommand(timer, tmrCOMMAND_DELETE, 0, NULL, ticks)
#define xTimerChangePeriod(timer, period, ticks) \
    xTimerGenericCommand(timer, tmrCOMMAND_CHANGE_PERIOD, period, NULL, ticks)
#define xTimerStartFromISR(timer, woken) xTimerGenericCommand(timer, tmrCOMMAND_START, 0, woken, 0)
#define xTimerResetFromISR(timer, woken) xTimerGenericCommand(timer, tmrCOMMAND_RESET, 0, woken, 0)
#define xTimerStopFromISR(timer, woken)  xTimerGenericCommand(timer, tmrCOMMAND_STOP, 0, woken, 0)
#define xTimerChangePeriodFromISR(timer, period, woken) \
    xTimerGenericCommand(timer, tmrCOMMAND_CHANGE_PERIOD, period, woken, 0)

BaseType_t xTimerPendFunctionCall(PendedFunction_t function, void *first, uint32_t second,
                                  TickType_t ticks) OS_FREERTOS_TIMERS_;
BaseType_t xTimerPendFunctionCallFromISR(PendedFunction_t function, void *first, uint32_t second,
                                         BaseType_t *woken) OS_FREERTOS_TIMERS_;
TaskHandle_t xTimerGetTimerDaemonTaskHandle(void) OS_FREERTOS_TIMERS_;

BaseType_t xTimerIsTimerActive(TimerHandle_t timer);
TickType_t xTimerGetPeriod(TimerHandle_t timer);
TickType_t xTimerGetExpiryTime(TimerHandle_t timer);
const char *pcTimerGetName(TimerHandle_t timer);
void *pvTimerGetTimerID(TimerHandle_t timer);
void vTimerSetTimerID(TimerHandle_t timer, void *id);
void vTimerSetReloadMode(TimerHandle_t timer, BaseType_t reloads);
BaseType_t xTimerGetReloadMode(TimerHandle_t timer);
#define uxTimerGetReloadMode(timer) ((UBaseType_t)xTimerGetReloadMode(timer))
void vTimerSetTimerNumber(TimerHandle_t timer, UBaseType_t number);
UBaseType_t uxTimerGetTimerNumber(TimerHandle_t timer);

/* The application's, if FreeRTOSConfig.h turns it on. */
void vApplicationDaemonTaskStartupHook(void);

OS_FREERTOS_END_

#endif
