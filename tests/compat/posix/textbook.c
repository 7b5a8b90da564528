/* A program as a book would have it, in strict C11: a hundred threads with default stacks that
 * print, and one that spins on the core of the thread that it waits for. The names that the
 * kernel's headers define are its own to use.
 *
 * run: cflags="-std=c11 -Wpedantic -Werror"
 * prints: thread 99 of 100 is the last
 * prints: the sum is 4950 */
#include <assert.h>
#include <stdatomic.h>
#include <stdio.h>
#include <threads.h>

typedef enum { false, true } bool;
typedef enum { SUCCESS, FAILURE, FOREVER } Result_t;

enum { THREADS = 100 };

static mtx_t lock;
static cnd_t all_here;
static once_flag once = ONCE_FLAG_INIT;
static tss_t own_number;
static int arrived, sum;
static atomic_int is_done;
static thread_local int calls;

static void add(void *number)
{
    assert(mtx_lock(&lock) == thrd_success);
    sum += *(int *)number;
    assert(mtx_unlock(&lock) == thrd_success);
}

static void prepare(void)
{
    assert(mtx_init(&lock, mtx_timed | mtx_recursive) == thrd_success);
    assert(cnd_init(&all_here) == thrd_success && tss_create(&own_number, add) == thrd_success);
}

static int work(void *number)
{
    call_once(&once, prepare);
    assert(!calls++ && tss_set(own_number, number) == thrd_success);
    assert(mtx_lock(&lock) == thrd_success);
    if (++arrived == THREADS)
        assert(cnd_broadcast(&all_here) == thrd_success);
    while (arrived < THREADS)
        assert(cnd_wait(&all_here, &lock) == thrd_success);
    assert(mtx_unlock(&lock) == thrd_success && tss_get(own_number) == number);
    if (*(int *)number == THREADS - 1) {
        printf("thread %d of %d is the last\n", *(int *)number, THREADS);
        thrd_exit(-*(int *)number);
    }
    return -*(int *)number;
}

static int find_it_locked(void *unused)
{
    struct timespec now;
    assert(!unused && timespec_get(&now, TIME_UTC) && mtx_trylock(&lock) == thrd_busy);
    assert(mtx_timedlock(&lock, &now) == thrd_timedout && mtx_unlock(&lock) == thrd_error);
    return ++is_done;
}

int main(void)
{
    static int numbers[THREADS];
    static thrd_t ids[THREADS];
    for (int each = 0; each < THREADS; each++) {
        numbers[each] = each;
        assert(thrd_create(&ids[each], work, &numbers[each]) == thrd_success);
    }
    for (int each = 0, result; each < THREADS; each++)
        assert(thrd_join(ids[each], &result) == thrd_success && result == -each);
    printf("the sum is %d\n", sum);

    struct timespec now;
    assert(mtx_lock(&lock) == thrd_success && cnd_signal(&all_here) == thrd_success);
    assert(timespec_get(&now, TIME_UTC) && cnd_timedwait(&all_here, &lock, &now) == thrd_timedout);
    cpu_set_t here;
    CPU_ZERO(&here);
    CPU_SET(sched_getcpu(), &here);
    assert(!sched_setaffinity(0, sizeof here, &here));
    assert(thrd_create(&ids[0], find_it_locked, NULL) == thrd_success);
    assert(!thrd_equal(ids[0], thrd_current()) && thrd_detach(ids[0]) == thrd_success);
    while (!is_done) {
    }
    thrd_yield();
    assert(!thrd_sleep(&(struct timespec){.tv_nsec = 1000}, NULL));
    assert(thrd_sleep(&(struct timespec){.tv_nsec = -1}, NULL) < -1);
    assert(mtx_unlock(&lock) == thrd_success && mtx_init(&lock, 4) == thrd_error);
    mtx_destroy(&lock);
    cnd_destroy(&all_here);
    tss_delete(own_number);
    assert(tss_set(own_number, &sum) == thrd_error);
    return SUCCESS;
}
