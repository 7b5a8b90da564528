/* What a port of FreeRTOS defines: the basic types, yielding and critical sections. */
#ifndef PORTMACRO_H
#define PORTMACRO_H

#include "FreeRTOS.h"

#ifdef __cplusplus
#define OS_FREERTOS_BEGIN_ extern "C" {
#define OS_FREERTOS_END_   }
#else
#define OS_FREERTOS_BEGIN_
#define OS_FREERTOS_END_
#endif

/* Marks a function whose use stops the build, with its name and this reason. */
#define OS_FREERTOS_REFUSED_(reason) __attribute__((unavailable(reason)))
#if !__has_attribute(unavailable)
#undef OS_FREERTOS_REFUSED_
#define OS_FREERTOS_REFUSED_(reason) __attribute__((error(reason)))
#endif

typedef int32_t BaseType_t;
typedef uint32_t UBaseType_t;
typedef uint32_t StackType_t;

#if configTICK_TYPE_WIDTH_IN_BITS == TICK_TYPE_WIDTH_16_BITS
typedef uint16_t TickType_t;
#elif configTICK_TYPE_WIDTH_IN_BITS == TICK_TYPE_WIDTH_64_BITS
typedef uint64_t TickType_t;
#else
typedef uint32_t TickType_t;
#endif

#define portCHAR              char
#define portSHORT             short
#define portLONG              long
#define portFLOAT             float
#define portDOUBLE            double
#define portBASE_TYPE         long
#define portUBASE_TYPE        unsigned long
#define portSTACK_TYPE        uint32_t
#define portPOINTER_SIZE_TYPE uint32_t

#define portMAX_DELAY           ((TickType_t)-1)
#define portTICK_PERIOD_MS      ((TickType_t)1000 / configTICK_RATE_HZ)
#define portSTACK_GROWTH        (-1)
#define portBYTE_ALIGNMENT      16
#define portBYTE_ALIGNMENT_MASK 15

/* NOLINTBEGIN(bugprone-macro-parentheses): C++ warns of those around a parameter. */
#define portTASK_FUNCTION_PROTO(name, argument) void name(void *argument)
#define portTASK_FUNCTION(name, argument)       void name(void *argument)
/* NOLINTEND(bugprone-macro-parentheses) */

#define portINLINE           __inline
#define portFORCE_INLINE     __inline __attribute__((always_inline))
#define portDONT_DISCARD     __attribute__((used))
#define portNOP()            __asm__ volatile("nop")
#define portMEMORY_BARRIER() __atomic_thread_fence(__ATOMIC_SEQ_CST)

OS_FREERTOS_BEGIN_

/* In a critical section, or with the scheduler suspended, the yield comes at the end of that. */
void vPortYield(void);

/* These nest, in tasks and handlers alike, and exclude the critical sections of all cores. */
void vPortEnterCritical(void);
void vPortExitCritical(void);

/* For the caller's core alone. */
void vPortDisableInterrupts(void);
void vPortEnableInterrupts(void);

BaseType_t xPortIsInsideInterrupt(void);

/* Counts from 0, so it is one less than `getCoreId`. */
BaseType_t xPortGetCoreID(void);

OS_FREERTOS_END_

#define portYIELD()                              vPortYield()
#define portENTER_CRITICAL()                     vPortEnterCritical()
#define portEXIT_CRITICAL()                      vPortExitCritical()
#define portENTER_CRITICAL_FROM_ISR()            (vPortEnterCritical(), (UBaseType_t)0)
#define portEXIT_CRITICAL_FROM_ISR(saved)        ((void)(saved), vPortExitCritical())
#define portSET_INTERRUPT_MASK_FROM_ISR()        portENTER_CRITICAL_FROM_ISR()
#define portCLEAR_INTERRUPT_MASK_FROM_ISR(saved) portEXIT_CRITICAL_FROM_ISR(saved)
#define portDISABLE_INTERRUPTS()                 vPortDisableInterrupts()
#define portENABLE_INTERRUPTS()                  vPortEnableInterrupts()
#define portCHECK_IF_IN_ISR()                    xPortIsInsideInterrupt()
#define portGET_CORE_ID()                        xPortGetCoreID()

/* The kernel runs the highest ready task at the end of every handler. */
#define portYIELD_FROM_ISR(woken)    ((void)(woken))
#define portEND_SWITCHING_ISR(woken) ((void)(woken))

/* Every task is privileged and may use the FPU, and there is no secure side. */
#define portPRIVILEGE_BIT ((UBaseType_t)0)
#define portTASK_USES_FLOATING_POINT()
#define portALLOCATE_SECURE_CONTEXT(words)
#define PRIVILEGED_FUNCTION
#define PRIVILEGED_DATA

/* For the heaps of FreeRTOS's own sources, which an application may bring. */
#ifndef mtCOVERAGE_TEST_MARKER
#define mtCOVERAGE_TEST_MARKER()
#endif
#ifndef traceMALLOC
#define traceMALLOC(block, bytes)
#endif
#ifndef traceFREE
#define traceFREE(block, bytes)
#endif

#endif
