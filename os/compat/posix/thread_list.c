/* The list of threads, and a task's way to its own. thread.h describes each call. */
#include <arch/mutex.h>
#include <compat/posix/thread.h>
#include <errno.h>
#include <kernel/slice.h>
#include <string.h>
#include <unistd.h>

enum { MAIN_ID = 1 };

void entry_main(void);

ARCH_TASK_LOCAL(OsThread_t *, os_thread_current);

OsThread_t os_thread_main = {.id = MAIN_ID, .cpus = OS_ALL_CPUS, .takes_turns = true};

static Lock_var_t threads;
static uintptr_t last_id = MAIN_ID; /* atomic */

void os_threads_lock(void)
{
    if (!os_core_runs_alone())
        mutex_lock(&threads);
}

void os_threads_unlock(void)
{
    if (!os_core_runs_alone())
        mutex_unlock(&threads);
}

pthread_t os_thread_new_id(void)
{
    return arch_fetch_add(&last_id, 1) + 1;
}

/* Whoever is first tells `main` that it is a thread, so that it takes turns. */
static void introduce_main(void)
{
    const OsDeclaredTask_t *row = os_tasks_start;
    while (row->entry != entry_main)
        row++;
    ARCH_WRITE(os_thread_main.task, row->task);
    arch_fence();
    ARCH_WRITE(*ARCH_LOCAL_OF(row->task, os_thread_current), &os_thread_main);
}

OsThread_t *os_thread_adopt(void)
{
    static _Thread_local OsThread_t native;
    if (!ARCH_READ(os_thread_main.task))
        introduce_main();
    if (os_self == os_thread_main.task || os_core_runs_alone())
        return &os_thread_main;
    native.task = os_self;
    native.id = os_thread_new_id();
    native.cpus = OS_ALL_CPUS;
    native.cpu = arch_core_index();
    native.is_native = native.is_detached = true;
    arch_fence();
    return os_thread_current = &native;
}

bool os_slice_applies(const Task_t *task, bool by_default)
{
    const OsThread_t *thread = *ARCH_LOCAL_OF(task, os_thread_current);
    if (!thread || (thread->is_native && !thread->takes_turns))
        return by_default;
    return ARCH_READ(thread->takes_turns);
}

OsThread_t *os_thread_find(pthread_t id)
{
    OsThread_t *thread = os_thread_self();
    if (thread->id != id) {
        thread = &os_thread_main;
        while (thread && thread->id != id)
            thread = thread->next;
    }
    return id ? thread : NULL;
}

OsThread_t *os_thread_pin(pthread_t id)
{
    os_threads_lock();
    OsThread_t *thread = os_thread_find(id);
    if (thread)
        arch_fetch_add(&thread->pins, 1);
    os_threads_unlock();
    return thread;
}

pthread_t os_thread_of_process(pid_t process)
{
    if (!process)
        return os_thread_self()->id;
    return process == getpid() ? MAIN_ID : 0;
}

unsigned os_thread_choose_cpu(uint32_t cpus)
{
    unsigned counts[OS_CORES] = {0}, best = OS_CORES;
    for (const OsThread_t *each = &os_thread_main; each; each = each->next)
        counts[each->cpu] += !each->has_exited;
    for (unsigned cpu = 0; cpu < OS_CORES; cpu++) {
        if (cpus >> cpu & 1 && (best == OS_CORES || counts[cpu] < counts[best]))
            best = cpu;
    }
    return best;
}

pthread_t pthread_self(void)
{
    return os_thread_self()->id;
}

int pthread_equal(pthread_t one, pthread_t other)
{
    return one == other;
}

int pthread_getname_np(pthread_t id, char *name, size_t bytes)
{
    os_threads_lock();
    const OsThread_t *thread = os_thread_find(id);
    const char *own = !thread ? NULL : thread->is_named ? thread->name : thread->task->name;
    int error = !own ? ESRCH : strlen(own) >= bytes ? ERANGE : 0;
    if (!error)
        strcpy(name, own);
    os_threads_unlock();
    return error;
}

/* A declared task, such as `main`, keeps its own name in the tools. */
int pthread_setname_np(pthread_t id, const char *name)
{
    if (strlen(name) >= OS_THREAD_NAME_BYTES)
        return ERANGE;
    os_threads_lock();
    OsThread_t *thread = os_thread_find(id);
    if (thread) {
        thread->is_named = true;
        os_label_set(&thread->label, thread->task, strcpy(thread->name, name));
    }
    os_threads_unlock();
    return thread ? 0 : ESRCH;
}
