/* Periodic tasks. */
#include <kernel/clock.h>
#include <kernel/lifecycle.h>
#include <kernel/lock.h>
#include <kernel/timer.h>

/* `smartos run --fail-on-miss` changes this word of the program. */
const uint32_t os_fail_on_miss = 0;

static void miss(OsTimer_t *timer)
{
    ARCH_TRAP(OS_DEADLINE_MISS, ((OsJobs_t *)timer)->task);
}

/* Only where a miss is a fault: a job that never ends must fault too. With interrupts masked. */
static void watch_deadline(const OsPeriodic_t *periodic)
{
    OsJobs_t *jobs = periodic->jobs;
    Time_t late = os_add_time(os_add_time(jobs->release, periodic->deadline), 1);
    os_timer_stop(&jobs->deadline);
    if (late != FOREVER)
        os_timer_start(&jobs->deadline, late, miss);
}

static void end_job(const OsPeriodic_t *periodic)
{
    OsJobs_t *jobs = periodic->jobs;
    OsLock_t *lock = &os_self->joiners.lock;
    arch_mask();
    Time_t response = arch_now() - jobs->release;
    bool late = response > periodic->deadline;
    uintptr_t ticket = os_lock(lock, ARCH_MASKED);
    jobs->ended++;
    jobs->late += late;
    if (response > jobs->worst_response)
        jobs->worst_response = response;
    jobs->release = os_add_time(jobs->release, periodic->period);
    os_unlock(lock, ticket);
    if (ARCH_READ(os_fail_on_miss)) {
        if (late)
            miss(&jobs->deadline);
        watch_deadline(periodic);
    }
    arch_unmask();
}

static void run_jobs(void *job)
{
    const OsPeriodic_t *periodic = os_self->periodic;
    for (;;) {
        ((void (*)(void))job)();
        os_check_holds_nothing();
        end_job(periodic);
        sleepUntil(periodic->jobs->release);
    }
}

/* On the task's core, just before the scheduler starts. */
void os_periodic_begin(Task_t *task)
{
    const OsPeriodic_t *periodic = task->periodic;
    task->entry = run_jobs;
    periodic->jobs->task = task;
    periodic->jobs->release = os_add_time(os_start_time, periodic->offset);
    if (periodic->offset)
        os_put_to_sleep(task, periodic->jobs->release);
    if (ARCH_READ(os_fail_on_miss))
        watch_deadline(periodic);
}
