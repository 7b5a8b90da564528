/* One misuse of flags, a pool, a barrier, a timer, a channel or a list for each run.
 * test_objects.py patches `chosen`. A case is one line, which names its kind of fault, and which
 * the report must name. Past the last case, tasks wait for ever on each kind of object. */
#include "programs/check.h"
#include <kernel/barrier.h>
#include <kernel/channel.h>
#include <kernel/mailbox.h>
#include <kernel/soft_timer.h>
#include <kernel/wait_any.h>

/* clang-format off */
/* NOLINTBEGIN: these are wrong on purpose */
const int chosen = -1;

static void call(SoftTimer_t *timer) { (void)timer; }
OS_CREATE_TIMER(it, 1, 9, call);
OS_CREATE_FLAGS(it);
OS_CREATE_POOL(it, 2, 40);
OS_CREATE_POOL(other, 1, 40);
OS_CREATE_BARRIER(it, 2);
OS_CREATE_LATEST(it, 2000);
OS_CREATE_RING(it, 1, 2000);
OS_CREATE_EVENT(it);
OS_CREATE_SEMAPHORE(it, 0);
OS_CREATE_MAILBOX(it, 1, 4);
OS_TASK(main, 1, 256, 5);

static union { Pool_t pool; Barrier_t barrier; SoftTimer_t timer; Latest_t latest; Ring_t ring; Mailbox_t box; Wait_t list[1]; } zeros;
static uint32_t words[500];
static const Wait_t two[] = {WAIT_EVENT(&event_it), WAIT_SEMAPHORE(&semaphore_it)};

static char *block(void) { return takeBlockUntil(&pool_it, 0); }
static void keep_writing(void *unused) { (void)unused; for (;;) writeLatest(&latest_it, words); }
static void keep_getting(void *unused) { (void)unused; for (;;) { putRing(&ring_it, words); getRing(&ring_it, words); } }
static void preempt(void (*lower)(void *)) { spawn(1, 1, lower, 0); sleepFor(CYCLES(1500)); }

#define CASE(kind) break; case __COUNTER__ - FIRST:
enum { FIRST = __COUNTER__ + 1 };

static void wait_at(void *kind)
{
    if ((uintptr_t)kind == 0) waitFlagsUntil(&flags_it, 0x30, FLAGS_ALL, FOREVER);
    if ((uintptr_t)kind == 1) for (;;) takeBlockUntil(&pool_it, FOREVER);
    waitBarrierUntil(&barrier_it, FOREVER);
}

OS_TASKENTRY(main)
{
    switch (*(const volatile int *)&chosen) {
    default:
        for (int kind = 0; kind < 3; kind++) spawn(2, 5, wait_at, kind);
        waitAnyUntil(two, 2, FOREVER);
    CASE("bad argument") waitFlagsUntil(&flags_it, 0, FLAGS_ANY, 0);
    CASE("bad argument") waitFlagsUntil(&flags_it, 1, 4, 0);
    CASE("wrong context") setFlags(&flags_it, 1); enterCritical(); waitFlagsUntil(&flags_it, 1, FLAGS_ANY, FOREVER);
    CASE("bad argument") initFlags(NULL, 0);
    CASE("bad argument") takeBlockUntil(&zeros.pool, 0);
    CASE("wrong context") enterCritical(); takeBlockUntil(&pool_it, FOREVER);
    CASE("bad argument") { char *taken = block(); giveBlock(&pool_it, taken); giveBlock(&pool_it, taken); }
    CASE("bad argument") giveBlock(&pool_it, block() + 16);
    CASE("bad argument") giveBlock(&pool_it, block() + 48);
    CASE("bad argument") giveBlock(&pool_it, block() - 48);
    CASE("bad argument") block(); giveBlock(&pool_it, NULL);
    CASE("bad argument") block(); giveBlock(&pool_it, takeBlockUntil(&pool_other, 0));
    CASE("bad argument") giveBlock(&zeros.pool, NULL);
    CASE("bad argument") initPool(&zeros.pool, words, 0, 4);
    CASE("bad argument") initPool(&zeros.pool, words, 65536, 4);
    CASE("bad argument") initPool(&zeros.pool, words, 2, SIZE_MAX - 3);
    CASE("bad argument") initPool(&zeros.pool, words, 4, SIZE_MAX / 4);
    CASE("bad argument") waitBarrierUntil(&zeros.barrier, 0);
    CASE("bad argument") initBarrier(&zeros.barrier, 0);
    CASE("wrong context") enterCritical(); waitBarrierUntil(&barrier_it, FOREVER);
    CASE("bad argument") startTimer(&zeros.timer, 0, 0);
    CASE("bad argument") endTimer(&timer_it); startTimer(&timer_it, 0, 0);
    CASE("bad argument") createTimer(&zeros.timer, helpers, "t", 1, words, 100, 5, NULL);
    CASE("bad argument") writeLatest(&zeros.latest, words);
    CASE("bad argument") readLatest(&latest_it, NULL);
    CASE("bad argument") initLatest(&zeros.latest, words, 0);
    CASE("wrong context") preempt(keep_writing); writeLatest(&latest_it, words);
    CASE("bad argument") putRing(&zeros.ring, words);
    CASE("bad argument") initRing(&zeros.ring, words, SIZE_MAX, 1);
    CASE("wrong context") for (preempt(keep_getting);; sleepFor(CYCLES(1500))) getRing(&ring_it, words);
    CASE("bad argument") countMessages(&zeros.box, 0);
    CASE("bad argument") waitAnyUntil(two, 0, 0);
    CASE("bad argument") waitAnyUntil(two, OS_WAIT_ANY_MAX + 1, 0);
    CASE("bad argument") waitAnyUntil(zeros.list, 1, 0);
    CASE("bad argument") waitAnyUntil(&WAIT_FLAGS(&flags_it, 0, FLAGS_ANY), 1, 0);
    CASE("bad argument") waitAnyUntil(&WAIT_MAILBOX(&mailbox_it, 0, NULL, words), 1, 0);
    CASE("bad argument") waitAnyUntil(&WAIT_MAILBOX(&zeros.box, 1, NULL, words), 1, 0);
    CASE("bad argument") waitAnyUntil(&WAIT_POOL(&pool_it, NULL), 1, 0);
    CASE("wrong context") setEvent(&event_it); enterCritical(); waitAnyUntil(two, 2, FOREVER);
    }
    os_exit(0);
}
/* NOLINTEND */
