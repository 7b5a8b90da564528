/* The words of a script for task control, and what that needs of the port and the C library. Only
 * the explorer for such scripts links this, as only such a program links control_hooks.c. */
#include "actor.h"
#include "watch.h"
#include <kernel/control.h>
#include <kernel/task_control.h>

/* The mutex c stands for the heap's. */
Lock_var_t *os_library_lock_of(const Task_t *task)
{
    const OsMutex_t *mutex = script_world()->mutexes[2];
    return os_mutex_owner(mutex) == task ? (Lock_var_t *)mutex : NULL;
}

Lock_var_t *os_input_lock_of(const Task_t *task)
{
    (void)task;
    return NULL;
}

/* Diversions. */

static void end_on_its_frames(void)
{
    const World_t *world = script_world();
    for (size_t index = 0; index < world->mutex_count; index++)
        require(holder_of(world->mutexes[index]) != os_self, "a task is ended with a lock held");
    calls_note('x');
    actors[actor_index()].next_call = scripts[actor_index()].call_count;
    os_control_end();
}

static void end_afresh(void)
{
    locals_pop_all();
    end_on_its_frames();
}

static void fault(void)
{
    ARCH_FAULT(OS_DEADLOCK);
}

void arch_divert_to_pause(Task_t *task)
{
    machine_divert(task, os_control_pause, true);
}

void arch_divert_to_end(Task_t *task, bool keeps_frames)
{
    machine_divert(task, keeps_frames ? end_on_its_frames : end_afresh, false);
}

void arch_divert_to_fault(Task_t *task)
{
    machine_divert(task, fault, false);
}

/* Words. */

static Task_t *target_of(const Call_t *call)
{
    return &machine_tasks[call->letter - 'A'];
}

static void do_suspend(const Call_t *call)
{
    suspendTask(target_of(call));
}

static void do_resume(const Call_t *call)
{
    resumeTask(target_of(call));
}

static void do_kill(const Call_t *call)
{
    bool waits = arch_is_unmasked();
    if (target_of(call) == os_self)
        end_on_its_frames();
    endTask(target_of(call));
    require(!waits || target_of(call)->state == OS_ENDED, "endTask returns before the end");
}

static void do_abort(const Call_t *call)
{
    calls_note(abortWait(target_of(call)) ? 'y' : 'n');
}

static void do_assign(const Call_t *call)
{
    setTaskPriority(target_of(call), (int)call->number);
}

#define ROW(word) {#word, do_##word},

bool control_calls_find(Call_t *call, const char *word)
{
    static const struct {
        const char *word;
        void (*run)(const Call_t *call);
    } words[] = {ROW(suspend) ROW(resume) ROW(kill) ROW(abort) ROW(assign)};
    for (size_t index = 0; index < sizeof words / sizeof words[0]; index++) {
        if (strcmp(word, words[index].word) == 0)
            call->run = words[index].run;
    }
    if (!call->run)
        return false;
    Script_t *target = &scripts[call->text[strlen(word) + 1] - 'A'];
    target->controlled = true;
    target->aborted |= call->run == do_abort;
    target->joined |= call->run == do_kill;
    target->killed |= call->run == do_kill;
    return true;
}

/* A task changes its count of locks and its timer's `expire` with interrupts unmasked, and reads
 * its base priority so. Its own core alone uses them otherwise, while the task is not running. */
void control_calls_prepare(size_t index)
{
    Task_t *task = &machine_tasks[index];
    if (!scripts[index].controlled) {
        watch_demote(&os_control_of(task)->is_watched);
        watch_demote(&os_control_of(task)->is_noted);
        return;
    }
    watch_tolerate(&task->mutexes);
    watch_tolerate(&task->timer.expire);
    watch_tolerate(&task->base_priority);
}

void control_calls_free(size_t index)
{
    watch_free(&os_control[index], sizeof os_control[0]);
}
