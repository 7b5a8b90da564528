/* What the test programs share. */
#ifndef TESTS_KERNEL_CHECK_H
#define TESTS_KERNEL_CHECK_H

#include <arch/message_passing.h>
#include <assert.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <stdatomic.h>
#include <string.h>

#define CYCLES(n) ((n) * (1000000000LL / SOC_CLOCK_HZ))

/* Long enough for any core to do what it was just asked to. QEMU's clock is the host's. */
#define ON_QEMU (BOARD_NS_PER_TICK == 100)
#define MOMENT  (ON_QEMU ? OS_MS(20) : OS_US(200))

/* A core that exists. */
#define CORE(n) (((n)-1) % OS_CORES + 1)

/* A log of who did what, a letter each. */
static char steps[64];
static atomic_uint step_count;

static inline void step(int letter)
{
    steps[step_count++] = (char)letter;
}

static inline bool steps_were(const char *expected)
{
    steps[step_count] = '\0';
    step_count = 0;
    if (strcmp(steps, expected) != 0)
        printfx("the steps were %s\n", steps);
    return strcmp(steps, expected) == 0;
}

/* Helper tasks, made as needed. `finish` waits for them all. */
static Task_t helpers[8];
static size_t helper_count;

static inline Task_t *spawn(int core, int priority, void (*entry)(void *), uintptr_t argument)
{
    static uint32_t stacks[8][160];
    size_t index = helper_count++;
    createTask(&helpers[index], "helper", CORE(core), stacks[index], 160, priority, entry,
               (void *)argument);
    return &helpers[index];
}

static inline TaskInfo_t info_of(const Task_t *task)
{
    TaskInfo_t info = {.state = OS_TASK_ENDED};
    for (size_t index = 0; getTaskInfo(index, &info); index++) {
        if (info.task == task)
            return info;
    }
    return (TaskInfo_t){.state = OS_TASK_ENDED};
}

/* The same, and returns once the helper has blocked or ended. */
static inline Task_t *start(int core, int priority, void (*entry)(void *), uintptr_t argument)
{
    Task_t *task = spawn(core, priority, entry, argument);
    do
        sleepFor(MOMENT / 4);
    while (info_of(task).state <= OS_TASK_READY);
    return task;
}

/* On the chip a moment is enough. On QEMU, the host may take any time. */
#define SOON(condition)                   \
    do {                                  \
        int tries_ = ON_QEMU ? 1000 : 1;  \
        do                                \
            sleepFor(MOMENT);             \
        while (!(condition) && --tries_); \
        assert(condition);                \
    } while (0)

static inline void finish(void)
{
    while (helper_count)
        joinTaskUntil(&helpers[--helper_count], FOREVER);
}

#endif
