/* Time never steps back, and no wait ends early or is lost: not as the clock's low word wraps, nor
 * when the time passes while the timer is being set.
 * run: timeout="1d"
 * run: timeout="1d" memory=shared */
#include "check.h"

OS_TASK(test, 1, 256, 10);

#define PROMPT CYCLES(900)

static Event_t never;

static void wait_until(Time_t time, bool by_timeout)
{
    Time_t called = getTime();
    if (by_timeout)
        assert(!waitEventUntil(&never, time));
    else
        sleepUntil(time);
    Time_t now = getTime();
    assert(now >= time && now < (time > called ? time : called) + PROMPT);
}

static void sleeper(void *order)
{
    sleepUntil(OS_MS(20) + (int)order / 2 * OS_US(1));
    step('a' + (int)order);
}

static void thief(void *unused)
{
    (void)unused;
    for (int pass = 0; pass < 4; pass++) {
        sleepFor(OS_US(50));
        burnFor(OS_US(100));
    }
}

OS_TASKENTRY(test)
{
    Time_t now;
    getCurrentTime(&now);
    assert(getStartTime() > 0 && now >= getStartTime() && getTime() > now);
    assert(getOneSecond() == 1000000000 && OS_MS(5000) == 5000000000 && OS_US(1.5) == 1500);
    assert(getTimeAfter(FOREVER - 1) == FOREVER);

    /* Timers expire by time, and equal times in the order that they were set. */
    for (const char *order = "402513"; *order; order++)
        spawn(1, 20, sleeper, *order - '0');
    finish();
    assert(steps_were("abcdef"));

    spawn(1, 20, thief, 0);
    now = getTime();
    burnFor(OS_US(500));
    now = getTime() - now;
    assert(now >= OS_US(900) && now < OS_US(900) + 12 * PROMPT);
    finish();

    for (int cycles = -2; cycles < 200; cycles++) {
        wait_until(getTime() + CYCLES(cycles), false);
        wait_until(getTime() + CYCLES(cycles), true);
    }

    Time_t wrap = 0;
    for (int cycles = 0; cycles < 40; cycles++) {
        wrap += 1ULL << 32;
        sleepUntil(wrap - PROMPT + CYCLES(cycles));
        for (Time_t before = getTime(); before < wrap + CYCLES(100); before = now) {
            now = getTime();
            assert(now > before && now - before < CYCLES(200));
        }
    }
    for (int cycles = 0; cycles < 400; cycles++) {
        wrap += 1ULL << 32;
        wait_until(wrap - CYCLES(cycles), false);
        wait_until(wrap + (cycles % 2 ? OS_US(10) : 0), true);
    }
}
