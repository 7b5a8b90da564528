/* Creating, joining and detaching threads. */
#include <compat/posix/wait.h>
#include <kernel/lifecycle.h>
#include <kernel/slice.h>
#include <string.h>

/* `createTask` takes thread-local data and a board's guard out of the stack. */
#define STACK_OVERHEAD (os_tls.bytes + os_tls.alignment + 32)

/* Each other core gets its slices from the first thread that runs there. */
__attribute__((constructor)) static void let_main_take_turns(void)
{
    os_thread_adopt();
    os_slice_offer(OS_THREAD_SLICE);
}

static void run_thread(void *record)
{
    OsThread_t *self = os_thread_current = record;
    os_slice_offer(OS_THREAD_SLICE);
    os_affinity_point();
    pthread_exit(self->start((void *)self->value));
}

/* As "thread_12". Ten digits would not fit, so it has the last eight. */
static void name_by_id(OsThread_t *thread)
{
    static const char prefix[] = "thread_";
    char *digit = thread->name + strlen(strcpy(thread->name, prefix));
    pthread_t scale = 1;
    while (scale < 10000000 && thread->id / scale >= 10)
        scale *= 10;
    for (; scale; scale /= 10)
        *digit++ = (char)('0' + thread->id / scale % 10);
}

int pthread_create(pthread_t *id, const pthread_attr_t *attributes, void *(*start)(void *),
                   void *argument)
{
    static const pthread_attr_t defaults = {.stack_bytes_ = OS_THREAD_STACK_BYTES};
    const pthread_attr_t *wanted = attributes ? attributes : &defaults;
    const OsThread_t *creator = os_thread_self();
    bool inherits = wanted->inheritance_ == PTHREAD_INHERIT_SCHED;
    int policy = inherits ? os_thread_policy(creator) : wanted->policy_;
    int priority = inherits ? os_thread_priority(creator) : wanted->priority_;
    size_t bytes = wanted->stack_bytes_;
    if (!start || !os_policy_allows(policy, priority) || bytes < PTHREAD_STACK_MIN ||
        (wanted->stack_ && bytes < STACK_OVERHEAD + PTHREAD_STACK_MIN / 2))
        return EINVAL;
    if (bytes > SIZE_MAX / 2)
        return EAGAIN;
    if (!wanted->stack_)
        bytes += STACK_OVERHEAD;

    os_threads_lock();
    os_threads_reap();
    uint32_t cpus = wanted->cpus_ ? wanted->cpus_ : creator->cpus;
    unsigned cpu = os_thread_choose_cpu(cpus);
    OsThread_t *thread = os_thread_allocate(cpu, wanted->stack_ ? 0 : bytes);
    if (thread) {
        *id = thread->id = os_thread_new_id();
        thread->cpus = cpus;
        thread->cpu = cpu;
        thread->start = start;
        thread->value = (uintptr_t)argument;
        thread->takes_turns = policy != SCHED_FIFO;
        thread->is_detached = wanted->state_ == PTHREAD_CREATE_DETACHED;
        name_by_id(thread);
        os_label_set(&thread->label, thread->task, (const void *)start);
    }
    os_threads_unlock();
    if (!thread)
        return EAGAIN;

    char *stack = wanted->stack_ ? wanted->stack_ : thread->memory;
    size_t padding = -(uintptr_t)stack % sizeof(uint32_t);
    createTask(thread->task, thread->name, (int)cpu + 1, (uint32_t *)(stack + padding),
               (bytes - padding) / sizeof(uint32_t), priority + OS_MIN_PRIORITY, run_thread,
               thread);
    return 0;
}

/* With the list locked: why this thread cannot be joined or detached, or 0. */
static int check_joinable(const OsThread_t *thread)
{
    return !thread ? ESRCH : thread->is_detached || thread->is_awaited ? EINVAL : 0;
}

/* A thread that is not detached stays in memory, so this needs no pin. */
static int join_until(pthread_t id, void **result, Time_t time)
{
    if (id == pthread_self())
        return EDEADLK;
    os_threads_lock();
    OsThread_t *thread = os_thread_find(id);
    int error = check_joinable(thread);
    if (!error)
        thread->is_awaited = true;
    os_threads_unlock();
    if (error)
        return error;

    Result_t has_ended = os_cancel_is_possible() ? os_optional_cancel.join_task(thread->task, time)
                                                 : joinTaskUntil(thread->task, time);
    os_threads_lock();
    thread->is_awaited = false;
    if (has_ended) {
        if (result)
            *result = (void *)thread->value;
        thread->id = 0;
        os_threads_reap();
    }
    os_threads_unlock();
    return has_ended ? 0 : ETIMEDOUT;
}

int pthread_join(pthread_t id, void **result)
{
    os_cancel_point();
    return os_cancel_after(join_until(id, result, FOREVER));
}

int pthread_tryjoin_np(pthread_t id, void **result)
{
    int error = join_until(id, result, 0);
    return error == ETIMEDOUT ? EBUSY : error;
}

int pthread_clockjoin_np(pthread_t id, void **result, clockid_t which, const struct timespec *when)
{
    Time_t time = FOREVER;
    if (when && !os_timeout_of(which, when, &time))
        return EINVAL;
    os_cancel_point();
    return os_cancel_after(join_until(id, result, time));
}

int pthread_timedjoin_np(pthread_t id, void **result, const struct timespec *when)
{
    return pthread_clockjoin_np(id, result, CLOCK_REALTIME, when);
}

int pthread_detach(pthread_t id)
{
    os_threads_lock();
    OsThread_t *thread = os_thread_find(id);
    int error = check_joinable(thread);
    if (!error) {
        thread->is_detached = true;
        if (thread->has_exited)
            thread->id = 0;
        os_threads_reap();
    }
    os_threads_unlock();
    return error;
}
