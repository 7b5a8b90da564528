/* Changing a thread's policy and priority. This links the kernel's task control. */
#include <compat/posix/wait.h>
#include <kernel/control.h>
#include <kernel/slice.h>

/* In place of a policy: the thread keeps the one that it has. */
enum { SAME_POLICY = -1 };

/* Returns the thread's former policy in `*policy`. */
static int change(pthread_t id, int *policy, int priority)
{
    OsThread_t *thread = os_thread_pin(id);
    if (!thread)
        return ESRCH;
    int former = os_thread_policy(thread), wanted = *policy == SAME_POLICY ? former : *policy;
    bool is_valid = os_policy_allows(wanted, priority);
    if (is_valid) {
        ARCH_WRITE(thread->takes_turns, wanted != SCHED_FIFO);
        if (thread->task == os_self)
            os_slice_offer(OS_THREAD_SLICE);
        setTaskPriority(thread->task, priority + OS_MIN_PRIORITY);
    }
    os_thread_unpin(thread);
    *policy = former;
    return is_valid ? 0 : EINVAL;
}

/* The same for the calls that put their caller behind its equals, if it names itself. */
static int change_and_yield(pthread_t id, int *policy, const struct sched_param *parameters)
{
    int error = parameters ? change(id, policy, parameters->sched_priority) : EINVAL;
    if (!error && id == pthread_self())
        sched_yield();
    return error;
}

int pthread_setschedprio(pthread_t id, int priority)
{
    return change(id, &(int){SAME_POLICY}, priority);
}

int pthread_setschedparam(pthread_t id, int policy, const struct sched_param *parameters)
{
    return policy == SAME_POLICY ? EINVAL : change_and_yield(id, &policy, parameters);
}

int sched_setparam(pid_t process, const struct sched_param *parameters)
{
    return os_errno_result(
        change_and_yield(os_thread_of_process(process), &(int){SAME_POLICY}, parameters));
}

int sched_setscheduler(pid_t process, int policy, const struct sched_param *parameters)
{
    if (policy == SAME_POLICY)
        return os_errno_result(EINVAL);
    int error = change_and_yield(os_thread_of_process(process), &policy, parameters);
    return error ? os_errno_result(error) : policy;
}
