/* Reading policies, priorities and affinities, and yielding. To change them links more, so that is
 * in priority.c and affinity.c. */
#include <compat/posix/wait.h>
#include <string.h>

static int concurrency;

int sched_get_priority_min(int policy)
{
    if (os_policy_allows(policy, 0))
        return 0;
    return os_policy_allows(policy, 1) ? 1 : os_errno_result(EINVAL);
}

int sched_get_priority_max(int policy)
{
    int least = sched_get_priority_min(policy);
    return least > 0 ? OS_THREAD_MAX_PRIORITY : least;
}

int pthread_getschedparam(pthread_t id, int *policy, struct sched_param *parameters)
{
    os_threads_lock();
    const OsThread_t *thread = os_thread_find(id);
    if (thread) {
        *policy = os_thread_policy(thread);
        parameters->sched_priority = os_thread_priority(thread);
    }
    os_threads_unlock();
    return thread ? 0 : ESRCH;
}

int sched_getparam(pid_t process, struct sched_param *parameters)
{
    int policy;
    if (!parameters)
        return os_errno_result(EINVAL);
    return os_errno_result(
        pthread_getschedparam(os_thread_of_process(process), &policy, parameters));
}

int sched_getscheduler(pid_t process)
{
    int policy;
    struct sched_param parameters;
    int error = pthread_getschedparam(os_thread_of_process(process), &policy, &parameters);
    return error ? os_errno_result(error) : policy;
}

int sched_rr_get_interval(pid_t process, struct timespec *interval)
{
    if (!os_thread_of_process(process))
        return os_errno_result(ESRCH);
    *interval = (struct timespec){.tv_nsec = OS_THREAD_SLICE};
    return 0;
}

int sched_yield(void)
{
    os_affinity_point();
    if (!os_core_runs_alone())
        yield();
    return 0;
}

int pthread_yield(void)
{
    return sched_yield();
}

int sched_getcpu(void)
{
    os_affinity_point();
    return (int)arch_core_index();
}

int pthread_getaffinity_np(pthread_t id, size_t bytes, cpu_set_t *set)
{
    if (bytes < sizeof *set)
        return EINVAL;
    os_threads_lock();
    const OsThread_t *thread = os_thread_find(id);
    if (thread) {
        memset(set, 0, bytes);
        set->bits_ = thread->is_native ? 1UL << thread->cpu : thread->cpus;
    }
    os_threads_unlock();
    return thread ? 0 : ESRCH;
}

int sched_getaffinity(pid_t process, size_t bytes, cpu_set_t *set)
{
    return os_errno_result(pthread_getaffinity_np(os_thread_of_process(process), bytes, set));
}

/* Every thread is a task of the kernel, so the standard asks only that the level be kept. */

int pthread_getconcurrency(void)
{
    return concurrency;
}

int pthread_setconcurrency(int level)
{
    if (level < 0)
        return EINVAL;
    concurrency = level;
    return 0;
}
