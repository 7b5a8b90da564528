/* What a program for Linux takes for granted. Its own functions have the names of the kernel's
 * calls, both strong and weak ones, and the layer still makes the kernel's.
 *
 * run: cflags="-pthread -lpthread -lrt" output="ok"
 * run: placement=shared output="ok"
 */
#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define OWN __attribute__((noipa))

int exception;
static int calls;

OWN double getTime(void)
{
    return 1.5;
}

OWN void yield(void)
{
    calls++;
}

OWN void setTaskPriority(void)
{
    calls++;
}

/* It goes on from main's seeds. */
static void *draw(void *unused)
{
    assert(random() == 1647308631 && lrand48() == 585950151 && mrand48() == -907958370);
    return unused;
}

int main(void)
{
    pthread_t id;
    srand(5);
    srand48(5);
    assert(rand() == 966378722 && drand48() == 0x1.0cb7c5faa202p-1);
    assert(!pthread_create(&id, NULL, draw, NULL) && !pthread_join(id, NULL));
    seed48((unsigned short[]){0x330E, 5, 0});
    assert(drand48() == 0x1.0cb7c5faa202p-1);

    struct sched_param parameters = {.sched_priority = 7};
    assert(!sched_yield() && !pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters));
    assert(!calls && sched_getscheduler(0) == SCHED_FIFO);
    yield();
    setTaskPriority();
    assert(calls == 2 && getTime() == 1.5 && !exception);

    static const clockid_t clocks[] = {CLOCK_MONOTONIC_RAW, CLOCK_MONOTONIC_COARSE, CLOCK_BOOTTIME,
                                       CLOCK_REALTIME_COARSE};
    for (size_t each = 0; each < sizeof clocks / sizeof *clocks; each++) {
        struct timespec now = {0};
        assert(!clock_gettime(clocks[each], &now) && now.tv_nsec);
    }

    flockfile(stdout);
    putc_unlocked('o', stdout);
    putchar_unlocked('k');
    funlockfile(stdout);
}
