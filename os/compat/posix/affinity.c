/* Changing a live thread's affinity. The thread moves itself, at its next `os_affinity_point`.
 * Only a program that makes these calls links the rest of that. */
#include <compat/common/move_self.h>
#include <compat/posix/wait.h>
#include <kernel/slice.h>

static void move(void)
{
    const OsThread_t *self = os_thread_current;
    while (self && !self->is_native && ARCH_READ(self->cpu) != arch_core_index() &&
           os_move_is_possible()) {
        os_move_to(ARCH_READ(self->cpu));
        os_slice_offer(OS_THREAD_SLICE);
    }
}

void (*const os_optional_move)(void) = move;

int pthread_setaffinity_np(pthread_t id, size_t bytes, const cpu_set_t *set)
{
    ARCH_KEEP(os_sleeps_are_points);
    uint32_t cpus = bytes >= sizeof *set ? set->bits_ & OS_ALL_CPUS : 0;
    if (!cpus)
        return EINVAL;
    os_threads_lock();
    OsThread_t *thread = os_thread_find(id);
    bool stays = thread && cpus >> thread->cpu & 1;
    int error = !thread ? ESRCH : thread->is_native && !stays ? EINVAL : 0;
    if (!error) {
        thread->cpus = cpus;
        if (!stays)
            ARCH_WRITE(thread->cpu, os_thread_choose_cpu(cpus));
    }
    os_threads_unlock();
    move();
    return error;
}

int sched_setaffinity(pid_t process, size_t bytes, const cpu_set_t *set)
{
    return os_errno_result(pthread_setaffinity_np(os_thread_of_process(process), bytes, set));
}
