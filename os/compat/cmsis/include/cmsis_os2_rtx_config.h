/* The layer is built without the application's <RTX_Config.h>. So where that file changes a setting
 * which no -D gives, the build stops. */
#ifndef OS_CMSIS_OS2_RTX_CONFIG_H
#define OS_CMSIS_OS2_RTX_CONFIG_H

#ifdef OS_TICK_FREQ
#define OS_HAS_TICK_FREQ_
#endif
#ifdef OS_ROBIN_ENABLE
#define OS_HAS_ROBIN_ENABLE_
#endif
#ifdef OS_ROBIN_TIMEOUT
#define OS_HAS_ROBIN_TIMEOUT_
#endif
#ifdef OS_STACK_SIZE
#define OS_HAS_STACK_SIZE_
#endif
#ifdef OS_TIMER_THREAD_PRIO
#define OS_HAS_TIMER_THREAD_PRIO_
#endif
#ifdef OS_TIMER_THREAD_STACK_SIZE
#define OS_HAS_TIMER_THREAD_STACK_SIZE_
#endif

#include <RTX_Config.h>

#if !defined OS_HAS_TICK_FREQ_ && defined OS_TICK_FREQ && OS_TICK_FREQ != 1000
#error "RTX_Config.h changes OS_TICK_FREQ: give it with -D too"
#endif
#if !defined OS_HAS_ROBIN_ENABLE_ && defined OS_ROBIN_ENABLE && OS_ROBIN_ENABLE != 1
#error "RTX_Config.h changes OS_ROBIN_ENABLE: give it with -D too"
#endif
#if !defined OS_HAS_ROBIN_TIMEOUT_ && defined OS_ROBIN_TIMEOUT && OS_ROBIN_TIMEOUT != 5
#error "RTX_Config.h changes OS_ROBIN_TIMEOUT: give it with -D too"
#endif
#if !defined OS_HAS_STACK_SIZE_ && defined OS_STACK_SIZE && OS_STACK_SIZE > 3072
#error "RTX_Config.h changes OS_STACK_SIZE: give it with -D too"
#endif
#if !defined OS_HAS_TIMER_THREAD_PRIO_ && defined OS_TIMER_THREAD_PRIO && OS_TIMER_THREAD_PRIO != 40
#error "RTX_Config.h changes OS_TIMER_THREAD_PRIO: give it with -D too"
#endif
#if !defined OS_HAS_TIMER_THREAD_STACK_SIZE_ && defined OS_TIMER_THREAD_STACK_SIZE && \
    OS_TIMER_THREAD_STACK_SIZE > 512
#error "RTX_Config.h changes OS_TIMER_THREAD_STACK_SIZE: give it with -D too"
#endif

#endif
