/* What the CMSIS-RTOS2 test programs share. */
#ifndef TESTS_COMPAT_CMSIS_CHECK_H
#define TESTS_COMPAT_CMSIS_CHECK_H

#include <assert.h>
#include <cmsis_os2.h>
#include <cmsis_os2_sizes.h>
#include <kernel/smartos.h>
#include <malloc.h>
#include <stdatomic.h>
#include <string.h>

#define OK(call)  assert((call) == osOK)
#define CYCLES(n) ((n) * (1000000000LL / SOC_CLOCK_HZ))

/* A log of who did what, a letter each. */
static char steps[32];
static atomic_uint step_count;

static inline void step(int letter)
{
    steps[step_count++] = (char)letter;
}

static inline bool steps_were(const char *expected)
{
    steps[step_count] = '\0';
    step_count = 0;
    return !strcmp(steps, expected);
}

/* Long enough for any core to do what it was just asked to. */
static inline void settle(void)
{
    sleepFor(OS_US(200));
}

/* A joinable thread. */
static inline osThreadId_t spawn(int core, int priority, osThreadFunc_t function,
                                 uintptr_t argument)
{
    osThreadAttr_t attr = {.attr_bits = osThreadJoinable,
                           .stack_size = 256,
                           .priority = (osPriority_t)priority,
                           .affinity_mask = osThreadProcessor((core - 1) % OS_CORES)};
    osThreadId_t id = osThreadNew(function, (void *)argument, &attr);
    assert(id);
    return id;
}

/* The same, and returns once the thread has blocked or ended. */
static inline osThreadId_t start(int core, int priority, osThreadFunc_t function,
                                 uintptr_t argument)
{
    osThreadId_t id = spawn(core, priority, function, argument);
    settle();
    return id;
}

static inline size_t heap_in_use(void)
{
    return mallinfo().uordblks;
}

/* Runs a function in a handler of core 1, for a thread of that core. */
static void (*volatile handler_work)(void);

OS_IRQ_HANDLER(test, 1, IRQ_SOFTWARE)
{
    handler_work();
    handler_work = NULL;
}

static inline void in_handler(void (*work)(void))
{
    handler_work = work;
    raiseInterrupt(1);
    while (handler_work) {
    }
}

#endif
