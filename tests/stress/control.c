/* Task control. Workers suspend each other, and do all else to *victims*: tasks that use the
 * workers' mutexes, and objects of their own from which a lost count does no harm. */
#include "stress.h"
#include <kernel/control.h>
#include <kernel/wait_any.h>
#include <string.h>

enum { STACK_WORDS = 224 };

OS_CREATE_SEMAPHORE(spare, 0);
OS_CREATE_EVENT(spare);
OS_CREATE_FLAGS(spare);

/* Whoever has set `is_taken` may use the rest. */
static struct {
    atomic_bool is_taken;
    bool lives;
    Task_t task;
    uint32_t stack[STACK_WORDS];
} victims[VICTIMS];

/* Each worker's task, while nobody controls it and its memory is valid. */
static Task_t *_Atomic offered[WORKERS];

void offer_worker(unsigned id, Task_t *task)
{
    offered[id] = task;
}

void withdraw_worker(unsigned id)
{
    while (!atomic_exchange(&offered[id], NULL))
        sleepFor(MOMENT);
}

static void suspend_for_a_while(Actor_t *actor, Task_t *task, const Actor_t *other)
{
    suspendTask(task);
    uint32_t calls = ARCH_READ(other->calls);
    sleepUntil(some_time(actor));
    require(ARCH_READ(other->calls) == calls, "a suspended task runs");
    resumeTask(task);
    actor->calls += 2;
}

/* Only one with a higher number, so that no two wait for each other to resume them. */
void suspend_worker(Actor_t *actor)
{
    unsigned id = below(actor, WORKERS);
    Task_t *task = id > actor->id ? atomic_exchange(&offered[id], NULL) : NULL;
    if (task) {
        suspend_for_a_while(actor, task, &actors[id]);
        offered[id] = task;
    }
}

static void suffer(void *argument)
{
    const Wait_t list[] = {WAIT_SEMAPHORE(&semaphore_spare), WAIT_EVENT(&event_spare),
                           WAIT_FLAGS(&flags_spare, 1, FLAGS_CONSUME)};
    for (Actor_t *actor = argument;;) {
        Time_t time = below(actor, 2) ? FOREVER : getTime() + below(actor, 8 * MOMENT);
        unsigned kind = below(actor, 5);
        if (kind == 0)
            succeeded(actor, takeSemaphoreUntil(&semaphore_spare, time), time);
        else if (kind == 1)
            succeeded(actor, waitFlagsUntil(&flags_spare, 1, FLAGS_CONSUME, time) != 0, time);
        else if (kind == 2)
            succeeded(actor, waitAnyUntil(list, 3, time) >= 0, time);
        else
            visit_mutex(actor);
    }
}

static void end_victim(unsigned index)
{
    Task_t *task = &victims[index].task;
    endTask(task);
    require(task->state == OS_ENDED, "endTask returns before the end");
    require(!holds_a_lock(&actors[FIRST_VICTIM + index]), "a task is ended with a lock held");
    memset(task, 0xDB, sizeof *task);
    memset(victims[index].stack, 0xDB, sizeof victims[index].stack);
    victims[index].lives = false;
}

static void control_victim(Actor_t *actor, unsigned index)
{
    Task_t *task = &victims[index].task;
    Actor_t *victim = &actors[FIRST_VICTIM + index];
    unsigned kind = below(actor, 4), priority = 1 + below(actor, TOP_PRIORITY);
    if (!victims[index].lives) {
        victims[index].lives = true;
        victim->priority = priority;
        victim->aborts = 0;
        createTask(task, "victim", 1 + (int)below(actor, OS_CORES), victims[index].stack,
                   STACK_WORDS, (int)priority, suffer, victim);
    } else if (kind == 0) {
        suspend_for_a_while(actor, task, victim);
    } else if (kind == 1) {
        victim->aborts++;
        if (!abortWait(task))
            victim->aborts--;
    } else if (kind == 2) {
        setTaskPriority(task, (int)priority);
        require(ARCH_READ(task->base_priority) == priority, "a new priority comes late");
    } else {
        end_victim(index);
    }
    actor->calls++;
}

void meddle(Actor_t *actor)
{
    unsigned index = below(actor, VICTIMS);
    if (!atomic_exchange(&victims[index].is_taken, true)) {
        control_victim(actor, index);
        victims[index].is_taken = false;
    }
}

void wake_victims(Actor_t *actor)
{
    unsigned kind = below(actor, 3);
    if (kind == 0)
        giveSemaphore(&semaphore_spare);
    else if (kind == 1)
        notifyEvent(&event_spare);
    else
        setFlags(&flags_spare, 1);
    actor->calls++;
}

void close_control(void)
{
    for (unsigned index = 0; index < VICTIMS; index++) {
        if (victims[index].lives)
            end_victim(index);
    }
    require(!semaphore_spare.queue.first && !event_spare.queue.first &&
                !flags_spare.waiters.queue.first,
            "a task that has ended still waits");
}
