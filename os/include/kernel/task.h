/* Tasks.
 *
 * A task stays on its core, where the ready task with the highest priority runs. Tasks of equal
 * priority run first in, first out, with no time slices.
 *
 * In the macros, `core` is a literal from 1 to `OS_CORES`, or a macro for one; the other numbers
 * are constant expressions. `words` is the stack's size in 32-bit words, 32 or more; interrupts
 * take none of it. `priority` is from 1 to 253, and the higher wins. A mistake stops the build. */
#ifndef OS_KERNEL_TASK_H
#define OS_KERNEL_TASK_H

#include <kernel/base.h>
#include <kernel/task_layout.h>

/* `OS_TASKENTRY(name) { ... }` defines the code of the task `name`, as the function `entry_<name>`.
 * To return from it ends the task or, if the task is periodic, the job.
 *
 * Faults: `wrong context` if it returns with a lock held or interrupts masked. */
#define OS_TASKENTRY(name) OS_C_ void entry_##name(void)

/* Declares the task `name`, which starts with the scheduler on `core`, with a stack of `words` and
 * at `priority`. `OS_TASKENTRY(name)` gives its code. */
#define OS_TASK(name, core, words, priority) \
    OS_TASK_(entry_##name, #name, core, words, priority, NULL)

/* Each is `OS_TASK(name, core, words, priority)` for the core that it names. */
#define OS_TASK_CONSTR_CORE1(name, words, priority) \
    OS_TASK_(entry_##name, #name, 1, words, priority, NULL)
#define OS_TASK_CONSTR_CORE2(name, words, priority) \
    OS_TASK_(entry_##name, #name, 2, words, priority, NULL)
#define OS_TASK_CONSTR_CORE3(name, words, priority) \
    OS_TASK_(entry_##name, #name, 3, words, priority, NULL)
#define OS_TASK_CONSTR_CORE4(name, words, priority) \
    OS_TASK_(entry_##name, #name, 4, words, priority, NULL)

/* Declares one task on every core. All share `name` and its entry, and each has a stack of `words`
 * and runs at `priority`. */
#define OS_TASK_EACH_CORE(name, words, priority)             \
    OS_DECLARE_ENTRY_(entry_##name, #name, words, priority); \
    OS_EACH_CORE_(OS_PLACE_TASK_, entry_##name, #name, words, priority, NULL)

/* Declares a periodic task; `name`, `core`, `words` and `priority` are as for `OS_TASK`. Its entry
 * runs once for each release, at `getStartTime() + offset + k * period`. Late jobs queue. A job
 * that ends more than `deadline` after its release is a miss. Times are in nanoseconds.
 *
 * Faults: `deadline miss`, but only under `--fail-on-miss`. */
#define OS_PERIODIC_TASK_AT(name, core, words, priority, period, deadline, offset) \
    OS_PERIODIC_TASK_(entry_##name, #name, core, words, priority, period, deadline, offset)

/* Declares a periodic task that is first released when the scheduler starts. It is
 * `OS_PERIODIC_TASK_AT(name, core, words, priority, period, deadline, 0)`. */
#define OS_PERIODIC_TASK(name, core, words, priority, period, deadline) \
    OS_PERIODIC_TASK_(entry_##name, #name, core, words, priority, period, deadline, 0)

/* What a task is doing. It is sleeping while it waits for a time alone, and waiting while it waits
 * for an object or a device. */
typedef enum {
    OS_TASK_RUNNING,
    OS_TASK_READY,
    OS_TASK_SLEEPING,
    OS_TASK_WAITING,
    OS_TASK_ENDED,
} TaskState_t;

/* A snapshot of a task, from `getTaskInfo`. */
typedef struct OsTaskInfo {
    const char *name;
    Task_t *task;
    int core;
    int priority;      /* effective: with ceilings and inheritance */
    int base_priority; /* without them */
    TaskState_t state;
    uint32_t stack_words;
    uint32_t stack_used_words; /* the most so far */
    /* These three are 0 unless the task is periodic. */
    uint32_t jobs;            /* that have ended */
    uint32_t deadline_misses; /* jobs that ended late, or are late and have not ended */
    Time_t worst_response_ns;
} TaskInfo_t;

OS_BEGIN_C_

/* Starts `entry(argument)` as a task on `core`, at `priority`. The caller provides the memory:
 * `task`, and a `stack` of `words` 32-bit words, whose top holds thread-local data such as `errno`.
 * Both may be used again once `joinTaskUntil` has succeeded. `name` is not copied.
 *
 * Context: anywhere. Never blocks.
 * Faults: `bad argument` if `task`, `stack` or `entry` is `NULL`, if `task` is still alive, if
 * `core` or `priority` is out of range, or if the stack is too small. */
void createTask(Task_t *task, const char *name, int core, uint32_t *stack, size_t words,
                int priority, void (*entry)(void *), void *argument);

/* Waits for `task` to end, until `time` at the latest. After success, the task and its stack may be
 * used again.
 *
 * Context: a task with interrupts unmasked. May block. As a try: anywhere.
 * Returns: `SUCCESS`, or `FAILURE` if `time` came first.
 * Faults: `deadlock` if `task` is the caller, or if the wait closes a cycle of joins and waits for
 * mutexes, none with a timeout; `bad argument` if `task` is `NULL` or was never started. */
Result_t joinTaskUntil(Task_t *task, Time_t time);

/* Identifies the calling task.
 *
 * Context: anywhere. Never blocks.
 * Returns: that task, or `NULL` in a handler or start-up code. */
Task_t *getCurrentTask(void);

/* Identifies the caller's core.
 *
 * Context: anywhere. Never blocks.
 * Returns: its number, from 1 to `OS_CORES`. */
int getCoreId(void);

/* Reads the caller's effective priority, which includes ceilings and inheritance.
 *
 * Context: anywhere. Never blocks.
 * Returns: that priority, or 254 in a handler or start-up code. */
int getPriority(void); /* boosts included */

/* Sets the caller's base priority to `priority`. Ceilings and inherited priorities still apply.
 *
 * Context: a task. Never blocks.
 * Faults: `bad argument` if `priority` is not from 1 to 253. */
void setPriority(int priority);

/* Moves the caller behind the ready tasks of equal priority. It never lets a lower task run.
 *
 * Context: a task with interrupts unmasked. May block. */
void yield(void);

/* Fills `info` for the task at `index`, from 0. Declared tasks come first, core by core, and then
 * those from `createTask` that have not ended.
 *
 * Context: anywhere. Never blocks.
 * Returns: `true`, or `false` if `index` is past the last task.
 * Faults: `bad argument` if `info` is `NULL`. */
bool getTaskInfo(size_t index, TaskInfo_t *info);

/* Names a task's `state`, for printing.
 *
 * Context: anywhere. Never blocks.
 * Returns: `"running"`, `"ready"`, `"sleeping"`, `"waiting"` or `"ended"`.
 * Faults: `bad argument` if there is no such state. */
const char *getTaskStateName(TaskState_t state);

OS_END_C_

#endif
