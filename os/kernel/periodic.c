/* Periodic tasks. Such a task is a loop, `run_jobs`, that calls the application's entry and then
 * sleeps until the next release. Releases are counted from the start time, so they never drift. */
#include <kernel/clock.h>
#include <kernel/lifecycle.h>
#include <kernel/lock.h>
#include <kernel/optional.h>
#include <kernel/sched.h>

/* `smartos run --fail-on-miss` changes this word of the program. */
const uint32_t os_fail_on_miss = 0;

/* The `expire` of a job's deadline timer. */
static void miss(OsTimer_t *timer)
{
    ARCH_TRAP(OS_DEADLINE_MISS, ((OsJobs_t *)timer)->task);
}

/* Sets a timer for the deadline of the oldest unfinished job, so that a job that never ends faults
 * too. Only under `os_fail_on_miss`. On the task's core, with interrupts masked. */
static void watch_deadline(const OsPeriodic_t *periodic)
{
    OsJobs_t *jobs = periodic->jobs;
    Time_t late = os_time_add(os_time_add(jobs->release, periodic->deadline), 1);
    os_timer_stop(&jobs->deadline);
    if (late != FOREVER)
        os_timer_start(&jobs->deadline, late, miss);
}

/* In the periodic task: records the job's response time, and moves on to the next release. */
static void end_job(const OsPeriodic_t *periodic)
{
    OsJobs_t *jobs = periodic->jobs;
    OsLock_t *lock = &os_self->joiners.lock;
    arch_mask();
    Time_t response = os_board_now() - jobs->release;
    bool late = response > periodic->deadline;
    uintptr_t ticket = os_lock_acquire(lock, ARCH_MASKED);
    jobs->ended++;
    jobs->late += late;
    if (response > jobs->worst_response)
        jobs->worst_response = response;
    jobs->release = os_time_add(jobs->release, periodic->period);
    os_lock_release(lock, ticket);
    if (ARCH_READ(os_fail_on_miss)) {
        if (late)
            miss(&jobs->deadline);
        watch_deadline(periodic);
        os_sched_update_level(os_self->core);
    }
    arch_unmask();
}

static void run_jobs(void *job)
{
    const OsPeriodic_t *periodic = os_self->periodic;
    for (;;) {
        ((void (*)(void))job)();
        os_task_check_holds_nothing();
        end_job(periodic);
        sleepUntil(periodic->jobs->release);
    }
}

/* Each task has timers to set, and passes those of each task before it on its core. The figures
 * allow for all cores sharing one bus. */
static __attribute__((cold)) uint32_t lead_cycles(void)
{
    enum { LEAD_PER_TASK = 400, LEAD_PER_PAIR = 60 };
    uint32_t lead = 0;
    for (const OsBank_t *bank = os_banks; bank < os_banks + OS_CORES; bank++) {
        uint32_t next_lead = LEAD_PER_TASK;
        for (const OsDeclaredTask_t *row = bank->tasks; row < bank->tasks_end; row++) {
            if (row->periodic)
                lead += next_lead += LEAD_PER_PAIR;
        }
    }
    return lead;
}
OS_OPTIONAL(periodic_lead, lead_cycles);

/* On the task's core, just before the scheduler starts. */
void os_periodic_begin(Task_t *task)
{
    const OsPeriodic_t *periodic = task->periodic;
    OS_LINK(periodic_lead);
    task->entry = run_jobs;
    periodic->jobs->task = task;
    periodic->jobs->release = os_time_add(os_start_time, periodic->offset);
    if (periodic->offset)
        os_timer_put_to_sleep(task, periodic->jobs->release);
    if (ARCH_READ(os_fail_on_miss))
        watch_deadline(periodic);
    /* Sorts the new timers in now, not once the tasks have started. */
    task->core->level = task->effective_priority;
    while (!task->core->limit && !os_timer_scan(task->core, OS_BATCH_STEPS))
        ;
}
