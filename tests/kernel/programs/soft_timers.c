/* Timers with callbacks: once and periodic, their core and priority, restarting, stopping, and how
 * long they keep the run going.
 * run:
 * run: cores=1
 * prints: main ends
 * prints: the last call
 */
#include "check.h"
#include <kernel/soft_timer.h>

enum { CALLS = 8 };
static Time_t times[CALLS];
static atomic_int calls;

static void note(SoftTimer_t *timer)
{
    times[calls] = getTime();
    if (++calls == CALLS)
        stopTimer(timer);
}

static void say_goodbye(SoftTimer_t *timer)
{
    (void)timer;
    assert(getPriority() == 1 && info_of(getCurrentTask()).stack_words == 300);
    printfx("the last call\n");
}

OS_CREATE_TIMER(high, 1, 9, note);
static OS_CREATE_TIMER(low, 1, 2, note);
OS_CREATE_TIMER(last, 1, 1, say_goodbye, 300);
OS_TASK(main, 1, 256, 5);

OS_IRQ_HANDLER(starter, 1, IRQ_SOFTWARE)
{
    startTimer(&timer_high, 0, 0);
}

typedef struct {
    SoftTimer_t timer;
    int core;
} Own_t;

static void note_the_core(SoftTimer_t *timer)
{
    ((Own_t *)timer)->core = getCoreId();
    assert(getPriority() == 7);
    note(timer);
}

static void exercise(SoftTimer_t *timer)
{
    calls = 0;
    Time_t first = getTime() + MOMENT;
    assert(getTimerDue(timer) == FOREVER && !stopTimer(timer));
    startTimer(timer, first, 0);
    assert(getTimerDue(timer) == first);
    sleepUntil(first + MOMENT);
    assert(calls == 1 && times[0] >= first && !stopTimer(timer));

    /* Put off, brought forward, and stopped. */
    first = getTime() + MOMENT;
    startTimer(timer, first, 0);
    sleepFor(MOMENT / 2);
    startTimer(timer, first + MOMENT, 0);
    sleepUntil(first + 2 * MOMENT);
    assert(calls == 2 && times[1] >= first + MOMENT);
    startTimer(timer, getTime() + 100 * MOMENT, 0);
    sleepFor(MOMENT / 2);
    startTimer(timer, getTime() + MOMENT / 2, 0);
    SOON(calls == 3);
    startTimer(timer, getTime() + MOMENT, MOMENT);
    sleepFor(MOMENT / 2);
    assert(stopTimer(timer));
    sleepFor(2 * MOMENT);
    assert(calls == 3);

    calls = 0;
    first = getTime() + MOMENT;
    startTimer(timer, first, MOMENT);
    sleepUntil(first + (CALLS + 2) * MOMENT);
    assert(calls == CALLS);
    for (int call = 0; call < CALLS; call++)
        assert(times[call] - (first + call * MOMENT) < MOMENT / 4);
}

OS_TASKENTRY(main)
{
    exercise(&timer_high);
    exercise(&timer_low);

    /* A low timer's calls wait for this task, and queue. A start at 0 makes up no past calls. */
    calls = 0;
    startTimer(&timer_low, 0, MOMENT);
    burnFor(2 * MOMENT + MOMENT / 4);
    assert(calls == 0);
    sleepFor(MOMENT / 2);
    assert(calls == 3 && stopTimer(&timer_low));
    raiseInterrupt(1);
    SOON(calls == 4);

    for (int round = 0; round < 2; round++) {
        static Own_t own;
        static Task_t task;
        static uint32_t stack[128];
        createTimer(&own.timer, &task, "made", CORE(2), stack, 128, 7, note_the_core);
        exercise(&own.timer);
        if (round)
            startTimer(&own.timer, getTime() + 100 * MOMENT, 0);
        endTimer(&own.timer);
        assert(joinTaskUntil(&task, getTime() + MOMENT) && own.core == CORE(2));
    }

    startTimer(&timer_last, getTime() + 10 * MOMENT, 0);
    printfx("main ends\n");
}
