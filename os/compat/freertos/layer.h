/* What the files of the FreeRTOS layer share. Read wait.h next, and then critical.c.
 *
 * A handle is the address of a Task_t, and what the layer needs of every task is thread-local. So
 * native tasks may make any call, and have handles too. */
#ifndef OS_COMPAT_FREERTOS_LAYER_H
#define OS_COMPAT_FREERTOS_LAYER_H

#include <kernel/core.h>

/* After the board's headers, whose names the application's FreeRTOSConfig.h may use for macros. */
#include <FreeRTOS.h>
#include <task.h>

#define OS_FREERTOS_REQUIRE(condition) OS_CHECK(condition, OS_BAD_ARGUMENT)

/* Checks that a public type for static memory has the size of the structure that it stands for. */
#define OS_FREERTOS_FITS(type, memory)                                      \
    _Static_assert(OS_FREERTOS_WITH_CMSIS ? sizeof(type) <= sizeof(memory)  \
                                          : sizeof(type) == sizeof(memory), \
                   "FreeRTOS.h has the wrong size for " #memory)

/* Priorities. FreeRTOS counts from 0, and the kernel's tasks from 1. */

ARCH_INLINE int os_freertos_kernel_priority(UBaseType_t priority)
{
    UBaseType_t highest = configMAX_PRIORITIES - 1;
    return (int)(priority < highest ? priority : highest) + OS_MIN_PRIORITY;
}

/* Tasks. */

/* A task that the layer has created. The scheduler's lock (critical.c) guards all that changes. */
struct tskTaskControlBlock {
    Task_t task;
    TaskHandle_t next; /* in `os_freertos_tasks`, or among the deleted ones */
    TaskFunction_t entry;
    UBaseType_t serial;
    UBaseType_t affinity;
    bool is_static;
    bool has_begun; /* only the task itself sets this */
    char name[(configMAX_TASK_NAME_LEN + 3) / 4 * 4];
};

/* The scheduler's lock: those that are not deleted, newest first. */
extern TaskHandle_t os_freertos_tasks;
extern UBaseType_t os_freertos_task_count;

/* Whether the layer has created this task. One that is listed is not until it is whole. */
ARCH_INLINE bool os_freertos_is_own(const Task_t *task)
{
    return ARCH_READ(task->name) == ((const struct tskTaskControlBlock *)task)->name;
}

/* What the layer keeps for each task, and for each core's handlers. Only that task writes a field,
 * unless wait.h says otherwise. */
typedef struct {
    uint8_t wait;         /* an OsFreeRtosWait_t */
    uint8_t interruption; /* an OsFreeRtosInterruption_t */
    bool is_untimed;      /* its present wait has no timeout */
    bool was_aborted;     /* for `xTaskCheckForTimeOut` */
    uint16_t mutexes;     /* how many of the layer's it holds */
    bool keeps_boost;     /* its ceiling is a priority that it had inherited: see mutex.c */
    uint8_t put_off;      /* to the end of its critical section: see critical.c */
    uint16_t criticals;   /* how deeply it has nested `taskENTER_CRITICAL` */
    uint16_t suspensions; /* and `vTaskSuspendAll` */
    uint16_t uncharged;   /* bytes of its present `pvPortMalloc`: see heap.c */
    uint8_t heap_core;    /* likewise: from 1, the core of the task that it is for, or 0 */
    bool unmasks;         /* at the end of its critical section */
} OsFreeRtosLocal_t;
extern ARCH_TASK_LOCAL(OsFreeRtosLocal_t, os_freertos_self);

ARCH_INLINE OsFreeRtosLocal_t *os_freertos_local_of(const Task_t *task)
{
    return ARCH_LOCAL_OF(task, os_freertos_self);
}

/* The caller or, in a handler, the task that it has interrupted. Start-up code counts as a task. */
ARCH_INLINE Task_t *os_freertos_current(void)
{
    if (!os_core_in_handler() || ARCH_READ(os_phase) == OS_BOOTING)
        return os_self;
    return ARCH_INTERRUPTED_TASK(os_self->core);
}

ARCH_INLINE Task_t *os_freertos_task(TaskHandle_t handle)
{
    return handle ? &handle->task : os_freertos_current();
}

ARCH_INLINE bool os_freertos_may_block(void)
{
    return arch_is_unmasked() && !os_self->core->preempt_count;
}

/* These two go around a step that may wake a higher task. If that has run, the caller's turn among
 * its equals is over, as in FreeRTOS. The kernel would keep the rest of its time slice, and a task
 * that mostly makes others work would then hold its equals up for many ticks. */

ARCH_INLINE void os_freertos_watch_turn(void)
{
    if (configUSE_TIME_SLICING && arch_is_unmasked())
        ARCH_WRITE(ARCH_WAS_INTERRUPTED(os_self), 0);
}

ARCH_INLINE void os_freertos_check_turn(void)
{
    if (configUSE_TIME_SLICING && os_freertos_may_block() &&
        ARCH_READ(ARCH_WAS_INTERRUPTED(os_self)))
        vPortYield();
}

/* The last step of a `FromISR` call that has succeeded. */
ARCH_INLINE void os_freertos_note_woken(BaseType_t *woken)
{
    if (woken && os_self->core->ready != os_freertos_current())
        *woken = pdTRUE;
}

/* The index of the core on which a task with this affinity is put. */
ARCH_INLINE unsigned os_freertos_first_core(UBaseType_t cores)
{
    OS_FREERTOS_REQUIRE(cores & ((1U << OS_CORES) - 1));
    unsigned index = 0;
    while (!(cores >> index & 1))
        index++;
    return index;
}

/* tasks.c: frees the memory of deleted tasks that have ended. Returns whether others have not. */
bool os_freertos_reap(void);

/* tasks.c: for a task that CMSIS-RTOS2 is ending, which may be one of the layer's. */
void os_freertos_unlist_self(void);

/* `pvPortMalloc` and `vPortFree`, such that a program which creates nothing from the heap links
 * neither, though it deletes. */
void *os_freertos_allocate(size_t bytes);
extern void (*os_freertos_free)(void *block);

/* critical.c: what a task may put off to the end of its critical section. */
enum { OS_FREERTOS_YIELD = 1, OS_FREERTOS_END = 2 };

/* scheduler.c. */

enum { OS_FREERTOS_UNSTARTED, OS_FREERTOS_STARTED, OS_FREERTOS_STOPPED };
extern uint8_t os_freertos_stage;

/* Each core's idle task, once it has one of the layer's. */
extern Task_t *os_freertos_idle[OS_CORES];

/* A created task's first step: waits for `vTaskStartScheduler`. */
void os_freertos_await_start(void);

/* Turns time slices on for the caller's core, if the application has them. */
void os_freertos_slice_time(void);

/* Has the idle task call `os_freertos_reap`. */
void os_freertos_wake_idle(void);

/* timers.c. */
void os_freertos_start_timer_task(void);

#endif
