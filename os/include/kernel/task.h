/* Tasks. Each stays on its core, where the ready task with the highest priority runs. Equals run
 * first in, first out, with no time slices.
 *
 * `core` is a literal from 1 to OS_CORES. `words` is the stack, in 32-bit words; interrupts take
 * none of it. `priority` is from 1 to 253, and the higher wins.
 */
#ifndef OS_KERNEL_TASK_H
#define OS_KERNEL_TASK_H

#include <kernel/base.h>
#include <kernel/task_layout.h>

/* Defines `entry_<name>`, the task's code. To return ends the task, or the job of a periodic one;
 * to do so with a lock held or interrupts masked is `wrong context`. */
#define OS_TASKENTRY(name) OS_C_ void entry_##name(void)

#define OS_TASK(name, core, words, priority) \
    OS_TASK_(entry_##name, #name, core, words, priority, NULL)

#define OS_TASK_CONSTR_CORE1(name, words, priority) \
    OS_TASK_(entry_##name, #name, 1, words, priority, NULL)
#define OS_TASK_CONSTR_CORE2(name, words, priority) \
    OS_TASK_(entry_##name, #name, 2, words, priority, NULL)
#define OS_TASK_CONSTR_CORE3(name, words, priority) \
    OS_TASK_(entry_##name, #name, 3, words, priority, NULL)
#define OS_TASK_CONSTR_CORE4(name, words, priority) \
    OS_TASK_(entry_##name, #name, 4, words, priority, NULL)

/* One task on every core, all with the same name and entry. */
#define OS_TASK_EACH_CORE(name, words, priority)             \
    OS_DECLARE_ENTRY_(entry_##name, #name, words, priority); \
    OS_EACH_CORE_(OS_PLACE_TASK_, entry_##name, #name, words, priority, NULL)

/* The entry runs once for each release, at `getStartTime() + offset + k * period`. Late jobs queue.
 * A job that ends more than `deadline` after its release is a miss. */
#define OS_PERIODIC_TASK_AT(name, core, words, priority, period, deadline, offset) \
    OS_PERIODIC_TASK_(entry_##name, #name, core, words, priority, period, deadline, offset)
#define OS_PERIODIC_TASK(name, core, words, priority, period, deadline) \
    OS_PERIODIC_TASK_(entry_##name, #name, core, words, priority, period, deadline, 0)

typedef enum {
    OS_TASK_RUNNING,
    OS_TASK_READY,
    OS_TASK_SLEEPING,
    OS_TASK_WAITING,
    OS_TASK_ENDED,
} TaskState_t;

typedef struct OsTaskInfo {
    const char *name;
    Task_t *task;
    int core;
    int priority; /* boosts included */
    int base_priority;
    TaskState_t state;
    uint32_t stack_words;
    uint32_t stack_used_words; /* the most so far */
    /* These are 0 unless it is periodic. */
    uint32_t jobs;            /* that have ended */
    uint32_t deadline_misses; /* jobs that ended late, or are late and have not ended */
    Time_t worst_response_ns;
} TaskInfo_t;

OS_BEGIN_C_

/* Starts `entry(argument)` as a task on any core. `task` and `stack` may be used again once
 * `joinTaskUntil` has succeeded, and the name is not copied. Thread-local data such as `errno`
 * takes the top of the stack. Anywhere. A task that is still alive is a `bad argument`. */
void createTask(Task_t *task, const char *name, int core, uint32_t *stack, size_t words,
                int priority, void (*entry)(void *), void *argument);

/* Waits for a task to end. Blocks. To wait for oneself is a `deadlock`, and so is closing a cycle
 * of joins and waits for mutexes that have no timeout. */
Result_t joinTaskUntil(Task_t *task, Time_t time);

/* Anywhere. Outside a task, the task is NULL and the priority 254. */
Task_t *getCurrentTask(void);
int getCoreId(void);
int getPriority(void); /* boosts included */

/* Changes the caller's own priority; its boosts stay. Tasks. */
void setPriority(int priority);

/* Goes behind the ready tasks of equal priority, and never runs a lower one. Blocks. */
void yield(void);

/* Describes the task at `index`, from 0, or returns false past the last. Declared tasks come first,
 * core by core; then those from `createTask` that have not ended. Anywhere. */
bool getTaskInfo(size_t index, TaskInfo_t *info);

/* "running", "ready", "sleeping", "waiting" or "ended". Anywhere. */
const char *getTaskStateName(TaskState_t state);

OS_END_C_

#endif
