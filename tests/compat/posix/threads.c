/* Threads: attributes, memory, names, keys, and where and when they run. It ends as the last thread
 * does, after `main` has left, with the functions of `atexit`.
 *
 * prints: 3.250 from a thread with the least stack
 * prints: main has left
 * prints: at exit */
#include "check.h"
#include <malloc.h>
#include <stdio.h>
#include <sys/mman.h>

static sem_t gate;
static atomic_int count, destroyed;
static pthread_key_t key, stubborn;

static void *echo(void *argument)
{
    return argument;
}

static void *exit_deep(void *argument)
{
    pthread_exit(POINTER(NUMBER(argument) + 1));
}

static void *wait_at_gate(void *unused)
{
    (void)unused;
    OK(sem_wait(&gate));
    count++;
    return POINTER(sched_getcpu());
}

static void *print(void *unused)
{
    flockfile(stdout);
    OK(ftrylockfile(stdout));
    printf("%.3f from a thread with the least stack\n", 3.25 + NUMBER(unused));
    funlockfile(stdout);
    funlockfile(stdout);
    return NULL;
}

static void join_and_detach(void)
{
    pthread_t id, other;
    void *result;
    OK(pthread_create(&id, NULL, echo, POINTER(7)));
    OK(pthread_create(&other, NULL, exit_deep, POINTER(7)));
    assert(!pthread_equal(id, other) && pthread_equal(pthread_self(), pthread_self()));
    assert(joined(id) == 7 && joined(other) == 8);
    assert(pthread_join(id, NULL) == ESRCH && pthread_detach(id) == ESRCH);
    assert(pthread_join(pthread_self(), NULL) == EDEADLK && pthread_join(0, NULL) == ESRCH);

    id = started(1, 0, wait_at_gate, 0);
    assert(pthread_tryjoin_np(id, &result) == EBUSY);
    assert(pthread_timedjoin_np(id, &result, &invalid) == EINVAL);
    TIMES_OUT(pthread_timedjoin_np(id, &result, soon()), ETIMEDOUT);
    OK(sem_post(&gate));
    OK(pthread_clockjoin_np(id, &result, CLOCK_MONOTONIC, &far_off));
    assert(NUMBER(result) == 1);

    id = started(1, 0, wait_at_gate, 0);
    OK(pthread_detach(id));
    assert(pthread_detach(id) == EINVAL && pthread_join(id, NULL) == EINVAL);
    OK(sem_post(&gate));
    SOON(pthread_detach(id) == ESRCH);
    OK(pthread_detach(started(1, 0, echo, 0)));
    joined(started(2, 0, print, 0));
}

static void *find_stack(void *unused)
{
    (void)unused;
    pthread_attr_t attributes;
    void *stack;
    size_t bytes;
    OK(pthread_getattr_np(pthread_self(), &attributes));
    OK(pthread_attr_getstack(&attributes, &stack, &bytes));
    assert((size_t)((char *)&bytes - (char *)stack) < bytes);
    return stack;
}

static void attributes_and_names(void)
{
    static uint32_t own_stack[PTHREAD_STACK_MIN / 4];
    pthread_attr_t it;
    pthread_t id;
    struct sched_param parameters = {253};
    cpu_set_t set;
    size_t bytes;
    int value;
    OK(pthread_attr_init(&it));
    assert(!pthread_attr_getstacksize(&it, &bytes) && bytes == 4096);
    assert(!pthread_attr_getdetachstate(&it, &value) && value == PTHREAD_CREATE_JOINABLE);
    assert(!pthread_attr_getinheritsched(&it, &value) && value == PTHREAD_INHERIT_SCHED);
    assert(!pthread_attr_getschedpolicy(&it, &value) && value == SCHED_OTHER);
    assert(!pthread_attr_getscope(&it, &value) && !pthread_attr_setscope(&it, value));
    assert(!pthread_attr_getaffinity_np(&it, sizeof set, &set) && CPU_COUNT(&set) == OS_CORES);
    assert(pthread_attr_setscope(&it, PTHREAD_SCOPE_PROCESS) == ENOTSUP);
    assert(pthread_attr_setdetachstate(&it, 2) == EINVAL);
    assert(pthread_attr_setschedparam(&it, &parameters) == EINVAL);
    assert(!pthread_attr_getschedparam(&it, &parameters) && !parameters.sched_priority);
    assert(pthread_attr_setstacksize(&it, PTHREAD_STACK_MIN - 1) == EINVAL);
    assert(!pthread_attr_setguardsize(&it, 9) && !pthread_attr_getguardsize(&it, &bytes));
    assert(bytes == 9);
    CPU_ZERO(&set);
    CPU_SET(OS_CORES, &set);
    assert(pthread_attr_setaffinity_np(&it, sizeof set, &set) == EINVAL);

    OK(pthread_attr_setstacksize(&it, 8 << 20));
    assert(pthread_create(&id, &it, echo, NULL) == EAGAIN);
    OK(pthread_attr_setstacksize(&it, SIZE_MAX));
    assert(pthread_create(&id, &it, echo, NULL) == EAGAIN);
    OK(pthread_attr_setstack(&it, own_stack, sizeof own_stack));
    OK(pthread_create(&id, &it, find_stack, NULL));
    assert((uintptr_t)joined(id) - (uintptr_t)own_stack <= 32);
    OK(pthread_attr_setinheritsched(&it, PTHREAD_EXPLICIT_SCHED));
    OK(pthread_attr_setschedpolicy(&it, SCHED_FIFO));
    assert(pthread_create(&id, &it, echo, NULL) == EINVAL);
    find_stack(NULL);

    char name[16], expected[16];
    id = started(1, 0, wait_at_gate, 0);
    snprintf(expected, sizeof expected, "thread_%lu", id);
    assert(!pthread_getname_np(id, name, sizeof name) && !strcmp(name, expected));
    assert(pthread_setname_np(id, "sixteen letters.") == ERANGE);
    OK(pthread_setname_np(id, "porter"));
    assert(pthread_getname_np(id, name, 6) == ERANGE);
    assert(!pthread_getname_np(id, name, 7) && !strcmp(name, "porter"));
    assert(!pthread_getname_np(pthread_self(), name, 5) && !strcmp(name, "main"));
    OK(sem_post(&gate));
    joined(id);
    assert(pthread_setname_np(id, "gone") == ESRCH);
}

/* Threads spread evenly. They fill the bank and then the heap, and all of it comes back. */
static void spread_and_memory(void)
{
    enum { MANY = 2 * OS_CORES };
    pthread_t ids[MANY];
    for (int each = 0; each < MANY; each++)
        OK(pthread_create(&ids[each], NULL, wait_at_gate, NULL));
    for (int each = 0; each < MANY; each++)
        OK(sem_post(&gate));
    for (int each = 0; each < MANY; each++)
        assert(joined(ids[each]) == (each + 1) % OS_CORES);

    pthread_attr_t attributes;
    cpu_set_t set = only(1);
    OK(pthread_attr_init(&attributes));
    OK(pthread_attr_setstacksize(&attributes, 24 * 1024));
    OK(pthread_attr_setaffinity_np(&attributes, sizeof set, &set));
    OK(pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED));
    size_t before = mallinfo().uordblks;
    count = 0;
    for (int each = 0; each < 3; each++) {
        assert(mallinfo().uordblks == before);
        OK(pthread_create(&ids[each], &attributes, wait_at_gate, NULL));
    }
    assert(mallinfo().uordblks > before + 24 * 1024);
    for (int each = 0; each < 3; each++)
        OK(sem_post(&gate));
    sleepFor(MOMENT);
    SOON(count == 3);
    joined(started(1, 0, echo, 0));
    assert(mallinfo().uordblks == before);
}

static void count_value(void *value)
{
    assert(!pthread_getspecific(key));
    destroyed += NUMBER(value);
}

static void set_again(void *value)
{
    destroyed += 100;
    OK(pthread_setspecific(stubborn, value));
}

static void *use_keys(void *value)
{
    assert(!pthread_getspecific(key));
    OK(pthread_setspecific(key, value));
    OK(pthread_setspecific(stubborn, value));
    assert(pthread_getspecific(key) == value);
    return NULL;
}

static void use_keys_natively(void *value)
{
    cpu_set_t set;
    use_keys(value);
    assert(!sched_getaffinity(0, sizeof set, &set) && CPU_COUNT(&set) == 1);
    assert(sched_getscheduler(0) == SCHED_FIFO && pthread_self() != 1);
}

static void keys(void)
{
    static pthread_key_t rest[PTHREAD_KEYS_MAX - 1];
    OK(pthread_key_create(&key, count_value));
    for (int each = 0; each < PTHREAD_KEYS_MAX - 1; each++)
        OK(pthread_key_create(&rest[each], NULL));
    assert(pthread_key_create(&stubborn, NULL) == EAGAIN);
    OK(pthread_setspecific(rest[20], &key));
    OK(pthread_key_delete(rest[20]));
    assert(pthread_key_delete(rest[20]) == EINVAL && pthread_setspecific(rest[20], &key) == EINVAL);
    OK(pthread_key_create(&stubborn, set_again));
    assert(stubborn == rest[20] && !pthread_getspecific(stubborn));

    OK(pthread_setspecific(key, POINTER(50)));
    joined(started(1, 0, use_keys, 3));
    assert(destroyed == 3 + 100 * PTHREAD_DESTRUCTOR_ITERATIONS);
    destroyed = 0;
    spawn(2, 5, use_keys_natively, 4);
    finish();
    assert(destroyed == 4 + 100 * PTHREAD_DESTRUCTOR_ITERATIONS);
    destroyed = 0;
}

/* Each takes longer than a slice. */
static void *work(void *letter)
{
    OK(sem_wait(&gate));
    step(NUMBER(letter));
    burnFor(OS_US(1200));
    step(NUMBER(letter));
    return NULL;
}

static void work_natively(void *letter)
{
    work(letter);
}

static void *be_polite(void *letter)
{
    OK(sem_wait(&gate));
    burnFor(MOMENT / 2);
    step(NUMBER(letter));
    OK(NUMBER(letter) == 'a' ? sched_yield() : pthread_yield());
    step(NUMBER(letter));
    return NULL;
}

static void run_two(int policy, int priority, void *(*run)(void *), const char *expected)
{
    pthread_t one = thread_with(1, policy, priority, run, 'a');
    pthread_t other = thread_with(1, policy, priority, run, 'b');
    sleepFor(MOMENT);
    OK(sem_post(&gate));
    OK(sem_post(&gate));
    joined(one);
    joined(other);
    assert(steps_were(expected));
}

static void *read_schedule(void *unused)
{
    (void)unused;
    struct sched_param parameters;
    OK(sched_getparam(0, &parameters));
    assert(getPriority() == parameters.sched_priority + 1);
    return POINTER(sched_getscheduler(0) * 1000 + parameters.sched_priority);
}

static void *read_schedule_later(void *unused)
{
    OK(sem_wait(&gate));
    return read_schedule(unused);
}

static void *count_once(void *unused)
{
    count++;
    return unused;
}

static void *create_beside_main(void *unused)
{
    joined(thread_with(0, SCHED_OTHER, 0, count_once, 0));
    return unused;
}

/* No thread has run on the core of `main` yet. */
static void main_takes_turns(void)
{
    pthread_t id = thread_with(1, SCHED_OTHER, 0, create_beside_main, 0);
    while (!count)
        assert(getTime() < OS_MS(5));
    joined(id);
}

static void policies(void)
{
    run_two(SCHED_OTHER, 0, work, "abab");
    run_two(SCHED_RR, 5, work, "abab");
    run_two(SCHED_FIFO, 5, work, "aabb");
    run_two(SCHED_FIFO, 5, be_polite, "abab");
    start(2, 6, work_natively, 'a');
    start(2, 6, work_natively, 'b');
    OK(sem_post(&gate));
    OK(sem_post(&gate));
    finish();
    assert(steps_were("aabb"));

    struct timespec slice;
    assert(!sched_rr_get_interval(0, &slice) && !slice.tv_sec && slice.tv_nsec == OS_MS(1));
    assert(sched_get_priority_min(SCHED_RR) == 1 && sched_get_priority_max(SCHED_FIFO) == 252);
    assert(!sched_get_priority_min(SCHED_OTHER) && !sched_get_priority_max(SCHED_OTHER));
    FAILS(sched_get_priority_max(9), EINVAL);
    FAILS(sched_getscheduler(2), ESRCH);

    pthread_t id = started(1, 0, read_schedule_later, 0);
    struct sched_param parameters = {9};
    int policy;
    assert(pthread_setschedparam(id, SCHED_OTHER, &parameters) == EINVAL);
    OK(pthread_setschedparam(id, SCHED_RR, &parameters));
    assert(pthread_setschedprio(id, 0) == EINVAL && !pthread_setschedprio(id, 252));
    OK(pthread_getschedparam(id, &policy, &parameters));
    assert(policy == SCHED_RR && parameters.sched_priority == 252);
    OK(sem_post(&gate));
    assert(joined(id) == SCHED_RR * 1000 + 252 && pthread_setschedprio(id, 1) == ESRCH);

    assert(sched_setscheduler(getpid(), SCHED_FIFO, &parameters) == SCHED_OTHER);
    OK(sched_setparam(0, &(struct sched_param){4}));
    OK(pthread_create(&id, NULL, read_schedule, NULL));
    assert(joined(id) == SCHED_FIFO * 1000 + 4);
    assert(sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){0}) == SCHED_FIFO);
}

static void affinity(void)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    enum { LAST = OS_CORES - 1 };
    cpu_set_t set = only(LAST), got;
    pthread_t id = started(LAST - 1, 0, wait_at_gate, 0);
    OK(pthread_setaffinity_np(id, sizeof set, &set));
    assert(!pthread_getaffinity_np(id, sizeof got, &got) && CPU_EQUAL(&got, &set));
    OK(sem_post(&gate));
    assert(joined(id) == LAST);

    OK(sched_setaffinity(0, sizeof set, &set));
    assert(getCoreId() == OS_CORES);
    OK(pthread_create(&id, NULL, wait_at_gate, NULL));
    OK(sem_post(&gate));
    assert(joined(id) == LAST);

    set = only(0);
    OK(pthread_mutex_lock(&mutex));
    OK(sched_setaffinity(0, sizeof set, &set));
    assert(sched_getcpu() == LAST);
    OK(pthread_mutex_unlock(&mutex));
    assert(sched_getcpu() == 0);
    CPU_CLR(0, &set);
    FAILS(sched_setaffinity(0, sizeof set, &set), EINVAL);
}

static void system_facts(void)
{
    assert(sysconf(_SC_NPROCESSORS_ONLN) == OS_CORES && sysconf(_SC_THREADS) == _POSIX_THREADS);
    assert(sysconf(_SC_THREAD_STACK_MIN) % getpagesize() == 0);
    errno = 0;
    assert(sysconf(_SC_TIMERS) == -1 && sysconf(_SC_THREAD_THREADS_MAX) == -1 && !errno);
    FAILS(sysconf(-5), EINVAL);
    assert(!mlockall(MCL_CURRENT | MCL_FUTURE) && !munlockall());
    FAILS(mlockall(0), EINVAL);
    assert(pthread_setconcurrency(-1) == EINVAL && !pthread_setconcurrency(3));
    assert(pthread_getconcurrency() == 3);
}

static void *outlive(void *main_id)
{
    assert(joined((pthread_t)main_id) == 9 && destroyed == 50);
    puts("main has left");
    return NULL;
}

static void at_exit(void)
{
    puts("at exit");
}

int main(void)
{
    OK(sem_init(&gate, 0, 0));
    main_takes_turns();
    join_and_detach();
    attributes_and_names();
    spread_and_memory();
    keys();
    policies();
    affinity();
    system_facts();
    atexit(at_exit);
    started(1, 0, outlive, (int)pthread_self());
    pthread_exit(POINTER(9));
}
