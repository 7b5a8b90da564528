/* A waker on core 2 meets a waiter on core 1 at every distance in cycles: as the waiter's time runs
 * out, and as it arrives. For a list, a second waker on core 3 slides past the first. Nothing is
 * lost, and nothing doubled. */
#include "check.h"
#include <kernel/barrier.h>
#include <kernel/soft_timer.h>
#include <kernel/wait_any.h>

enum { FLAGS, POOL, BARRIER, TIMER, ANY_SEMAPHORE, ANY_MAILBOX, ANY_NOTIFY, ANY_FLAGS, KINDS };
enum { STRIDE = 24, LEAD = 2500 };

static int kind;
static atomic_int calls, passed;
static Time_t moments[OS_CORES];
static void *block;

static void count_call(SoftTimer_t *timer)
{
    (void)timer;
    calls++;
}

OS_CREATE_FLAGS(it);
OS_CREATE_POOL(it, 1, 4);
OS_CREATE_BARRIER(it, 2);
OS_CREATE_TIMER(it, 1, 30, count_call);
OS_CREATE_SEMAPHORE(it, 0);
OS_CREATE_EVENT(it);
OS_CREATE_EVENT(rival);
OS_CREATE_MAILBOX(it, 1, 1);
OS_CREATE_SEMAPHORE(done, 0);
static Semaphore_t begin[OS_CORES];

OS_TASK(waiter, 1, 300, 20);
OS_TASK(waker, 2, 128, 10);
OS_TASK(rival, 3, 128, 10);

static void await_moment(void)
{
    takeSemaphore(&begin[getCoreId() - 1]);
    sleepUntil(moments[getCoreId() - 1]);
}

OS_TASKENTRY(waker)
{
    for (;; giveSemaphore(&semaphore_done)) {
        await_moment();
        if (kind == FLAGS || kind == ANY_FLAGS)
            setFlags(&flags_it, 1);
        else if (kind == POOL)
            giveBlock(&pool_it, block);
        else if (kind == BARRIER)
            passed += waitBarrierUntil(&barrier_it, 0) != FAILURE;
        else if (kind == TIMER)
            passed += stopTimer(&timer_it);
        else if (kind == ANY_SEMAPHORE)
            giveSemaphore(&semaphore_it);
        else if (kind == ANY_MAILBOX)
            assert(send(&mailbox_it, 1, 0, "m"));
        else
            notifyEvent(&event_it);
    }
}

OS_TASKENTRY(rival)
{
    for (;; giveSemaphore(&semaphore_done)) {
        await_moment();
        setEvent(&event_rival);
    }
}

/* Returns 1 for what the waker offers, 2 for what the rival does, or 0. */
static int await(Time_t until)
{
    char byte = 0;
    if (kind == FLAGS)
        return (int)waitFlagsUntil(&flags_it, 1, FLAGS_CONSUME, until);
    if (kind == POOL)
        return takeBlockUntil(&pool_it, until) == block;
    if (kind == BARRIER)
        return waitBarrierUntil(&barrier_it, until) != FAILURE;
    const Wait_t entries[] = {WAIT_SEMAPHORE(&semaphore_it),
                              WAIT_MAILBOX(&mailbox_it, 1, NULL, &byte), WAIT_EVENT(&event_it),
                              WAIT_FLAGS(&flags_it, 1, FLAGS_CONSUME)};
    const Wait_t list[] = {entries[kind - ANY_SEMAPHORE], WAIT_EVENT(&event_rival)};
    int got = waitAnyUntil(list, 2, until) + 1;
    assert(byte == (kind == ANY_MAILBOX && got == 1 ? 'm' : 0));
    return got;
}

static void start_at(int core, Time_t moment)
{
    moments[core - 1] = moment;
    giveSemaphore(&begin[core - 1]);
}

typedef enum { AT_TIMEOUT, AT_ARRIVAL, AT_RIVAL } Race_t;

/* Returns whether the waker's offer came in time to win. */
static bool race(Race_t at, int offset)
{
    Time_t moment = getTime() + CYCLES(LEAD);
    calls = passed = 0;
    start_at(2, moment + CYCLES(offset));
    if (at == AT_RIVAL)
        start_at(3, moment);
    if (kind == TIMER) {
        startTimer(&timer_it, moment, 0);
        takeSemaphore(&semaphore_done);
        sleepFor(CYCLES(600));
        assert(calls + passed == 1);
        return passed;
    }
    if (at == AT_ARRIVAL)
        sleepUntil(moment);
    int got = await(at == AT_TIMEOUT ? moment : at == AT_RIVAL ? FOREVER : moment + CYCLES(LEAD));
    for (int wakers = at == AT_RIVAL ? 2 : 1; wakers; wakers--)
        takeSemaphore(&semaphore_done);
    int left = await(0), left_too = await(0);
    if (kind == BARRIER || kind == ANY_NOTIFY) /* these leave nothing behind */
        assert(!left_too && (kind == BARRIER ? got == passed : (got | left) & 2 || at != AT_RIVAL));
    else
        assert(got + left + left_too == (at == AT_RIVAL ? 3 : 1) && !left_too);
    assert(got || at == AT_TIMEOUT || kind == BARRIER || kind == ANY_NOTIFY);
    return got == 1;
}

/* Finds roughly where the outcome turns, and then tries each cycle around that. */
static void sweep_the_turn(Race_t at)
{
    int offset = -900;
    assert(race(at, offset));
    while (race(at, offset += 4 * STRIDE))
        assert(offset < 900);
    int wins = 0;
    for (int cycle = offset - 6 * STRIDE; cycle < offset + 2 * STRIDE; cycle++)
        wins += race(at, cycle);
    assert(wins > STRIDE && wins < 7 * STRIDE);
}

OS_TASKENTRY(waiter)
{
    block = takeBlockUntil(&pool_it, 0);
    for (kind = 0; kind < KINDS; kind++) {
        sweep_the_turn(AT_TIMEOUT);
        if (kind >= ANY_SEMAPHORE)
            sweep_the_turn(AT_RIVAL);
        for (int cycle = -100; kind != TIMER && cycle < (kind >= ANY_SEMAPHORE ? 900 : 200);
             cycle++)
            race(AT_ARRIVAL, cycle);
    }
    os_exit(0);
}
