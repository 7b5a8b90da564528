/* What the parts of this program share. Each part runs in the task `tester`, on core 1. */
#ifndef TESTS_COMPAT_FREERTOS_CHECK_H
#define TESTS_COMPAT_FREERTOS_CHECK_H

#include <FreeRTOS.h>
#include <assert.h>
#include <event_groups.h>
#include <kernel/smartos.h>
#include <message_buffer.h>
#include <semphr.h>
#include <stdio.h>
#include <string.h>

#define CYCLES(n) ((n) * (1000000000LL / SOC_CLOCK_HZ))
#define TICK_NS   (1000000000LL / configTICK_RATE_HZ)

/* The tester's priority, and some around it. */
enum { LOW = 2, TESTER = 5, HIGH = 7, TOP = 9 };

/* A number at the start of the input: the races try one cycle in this many. */
extern int stride;

/* A log of who did what, a letter each. */
void step(int letter);
bool steps_were(const char *expected);

/* Makes a task on `core`, counted from 1. */
TaskHandle_t spawn(int core, UBaseType_t priority, TaskFunction_t entry, void *argument);

/* Runs `handler` in an interrupt of core 1. Returns the flag that it was given for its calls. */
BaseType_t in_handler(void (*handler)(BaseType_t *woken));

/* Checks that `call` returns 0 after exactly this many ticks. */
#define TIMES_OUT(call, ticks)                            \
    do {                                                  \
        vTaskDelay(1);                                    \
        TickType_t before_ = xTaskGetTickCount();         \
        assert(!(call));                                  \
        assert(xTaskGetTickCount() - before_ == (ticks)); \
    } while (0)

void test_tasks(void), test_time(void), test_sections(void), test_affinity(void), test_heap(void);
void test_queues(void), test_mutexes(void), test_notifications(void), test_event_groups(void);
void test_buffers(void), test_timers(void), test_races(void), test_storm(void);

#endif
