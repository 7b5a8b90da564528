/* What a task is made of. Applications need only its size; docs/kernel-internals.md explains it. */
#ifndef OS_KERNEL_TASK_LAYOUT_H
#define OS_KERNEL_TASK_LAYOUT_H

#include <kernel/base.h>
#include <kernel/each_core.h>
#include <os_board.h>

/* A call at a time, on one core. Only that core touches it, with interrupts masked. */
typedef struct OsTimer {
    Time_t when;
    struct OsTimer *next;
    struct OsTimer **link; /* what points at it; NULL while it is stopped */
    void (*expire)(struct OsTimer *timer);
} OsTimer_t;

/* The jobs of a periodic task. The lock of the task's `joiners` guards all but the timer. */
typedef struct OsJobs {
    OsTimer_t deadline;
    Task_t *task;
    Time_t release; /* of the oldest job that has not ended */
    Time_t worst_response;
    uint32_t ended;
    uint32_t late;
} OsJobs_t;

typedef struct OsPeriodic {
    Time_t period;
    Time_t deadline;
    Time_t offset;
    OsJobs_t *jobs;
    void (*begin)(Task_t *task);
} OsPeriodic_t;

/* A field with no lock named belongs to the task's core, which masks interrupts to change it. */
struct OsTask {
    Task_t *next; /* whatever guards the list that it is on */
    struct OsCore *core;
    uint8_t rank;      /* the inheritance lock, while it waits for a mutex */
    uint8_t own;       /* likewise: its priority or its highest ceiling */
    uint8_t inherited; /* the inheritance lock */
    uint8_t state;
    bool timed_out;
    bool patient; /* the inheritance lock: it waits for `wanted` with no timeout */
    bool stale;   /* atomic: it is on its core's list of that name, or is outdated */
    bool ending;  /* the inheritance lock */
    uint32_t *stack;
    uint32_t *stack_limit; /* above the guard, on a board that has one */

    OsQueue_t *queue;  /* the last that it joined */
    uintptr_t arrival; /* its ticket there */
    /* What it waits for, and where that is to go. The lock of `queue`. */
    uint32_t key;
    void *buffer;
    uint8_t *source;

    struct OsMutex *wanted;    /* the inheritance lock */
    struct OsMutex *contended; /* the inheritance lock: its mutexes that have waiters */
    Task_t *next_stale;        /* whoever has the list that it is on */

    /* Only the task itself changes these. */
    struct OsResource *resources;
    uint32_t mutexes;
    uint16_t spinlocks;
    bool spinlocks_unmask; /* when it has unlocked them all */
    uint8_t priority;
    const char *mark;

    /* Fixed when it is made. */
    const char *name;
    void (*entry)(void *argument);
    void *argument;
    uint32_t stack_words;
    const OsPeriodic_t *periodic;

    /* The inheritance lock: joins with no timeout, by which a cycle is found. */
    Task_t *joined;
    Task_t *patient_joiners;
    Task_t *next_joiner;

    OsQueue_t joiners;
    Task_t *next_created;  /* the registry lock */
    Task_t **created_link; /* the registry lock */
    OsTimer_t timer;
    uintptr_t context[32]; /* by register number, with the pc in place of x0 */
};

typedef struct OsDeclaredTask {
    Task_t *task;
    const char *name;
    void (*entry)(void);
    uint32_t *stack;
    const OsPeriodic_t *periodic;
    uint32_t words : 24;
    uint32_t priority : 8;
} OsDeclaredTask_t;

/* For the macros that declare tasks and handlers. */
OS_BEGIN_C_
void os_periodic_begin(Task_t *task);
void os_install_software_handler(const OsRoutine_t *handler);
void os_install_line_handler(const OsRoutine_t *handler);
OS_END_C_

/* A declared stack in memory: its guard, then whole blocks of 16 bytes. */
#define OS_STACK_SPAN_(words) (BOARD_STACK_GUARD_WORDS + ((words) + 3) / 4 * 4)

#define OS_PLACE_TASK_(core, entry, name, words, priority, periodic)                    \
    static Task_t os_task_##entry##_##core OS_SECTION_(".bss.os_bank." #core ".task");  \
    static uint32_t os_stack_##entry##_##core[OS_STACK_SPAN_(words)] OS_SECTION_(       \
        ".bss.os_stack." #core) __attribute__((aligned(16)));                           \
    OS_ROW_(".os_tasks." #core)                                                         \
    static const OsDeclaredTask_t os_row_##entry##_##core = {&os_task_##entry##_##core, \
                                                             name,                      \
                                                             entry,                     \
                                                             os_stack_##entry##_##core, \
                                                             periodic,                  \
                                                             (words),                   \
                                                             (priority)&0xFF}

#define OS_DECLARE_ENTRY_(entry, name, words, priority)                                            \
    OS_REQUIRE_((priority) >= OS_MIN_PRIORITY && (priority) <= OS_MAX_PRIORITY,                    \
                "the priority of the task " name " must be from 1 to 253");                        \
    OS_REQUIRE_((words) >= OS_MIN_STACK_WORDS,                                                     \
                "the stack of the task " name " is too small to start on: the least is 32 words"); \
    OS_C_ void entry(void)

#define OS_TASK_(entry, name, core, words, priority, periodic) \
    OS_REQUIRE_CORE_(core, "the task " name);                  \
    OS_DECLARE_ENTRY_(entry, name, words, priority);           \
    OS_PLACE_TASK_(core, entry, name, words, priority, periodic)

#define OS_PERIODIC_TASK_(entry, name, core, words, priority, period, deadline, offset)    \
    OS_REQUIRE_((period) > 0 && (deadline) > 0,                                            \
                "the period and the deadline of the task " name " must be above 0");       \
    static OsJobs_t os_jobs_##entry OS_ZEROED_ON_CORE(core);                               \
    static const OsPeriodic_t os_periodic_##entry = {(period), (deadline), (offset),       \
                                                     &os_jobs_##entry, os_periodic_begin}; \
    OS_TASK_(entry, name, core, words, priority, &os_periodic_##entry)

#endif
