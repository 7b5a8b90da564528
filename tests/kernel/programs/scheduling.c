/* The higher task runs; equals are first in, first out, with no time slices.
 * run:
 * run: cores=1
 * run: board=qemu */
#include "check.h"

OS_TASK(test, 1, 256, 10);
OS_TASK(declared_first, 1, 128, 20);
OS_TASK(declared_second, 1, 128, 20);

OS_TASKENTRY(declared_first)
{
    step('1');
}

OS_TASKENTRY(declared_second)
{
    step('2');
}

static void once(void *letter)
{
    step((int)letter);
}

static void twice(void *letter)
{
    once(letter);
    yield();
    once(letter);
}

static void later(void *letter)
{
    sleepFor(MOMENT);
    once(letter);
}

OS_TASKENTRY(test)
{
    assert(steps_were("12") && getPriority() == 10);

    spawn(1, 9, once, 'l');
    spawn(1, 10, twice, 'a');
    spawn(1, 10, twice, 'b');
    spawn(1, 11, once, 'h');
    for (int pass = 0; pass < 4; pass++) {
        step('t');
        yield();
    }
    assert(steps_were("htabtabtt"));
    finish();
    assert(steps_were("l"));

    /* A preempted task resumes before its equals, and a time that has passed is no yield. */
    spawn(1, 10, once, 'e');
    spawn(1, 11, later, 'h');
    while (!step_count)
        sleepUntil(0);
    step('t');
    finish();
    assert(steps_were("hte"));

    /* A task that lowers itself goes before its new equals, but not before higher tasks. */
    spawn(1, 5, once, 'e');
    spawn(1, 7, once, 'm');
    setPriority(5);
    step('t');
    assert(getPriority() == 5);
    finish();
    assert(steps_were("mte"));

    /* Masking puts a preemption off until the outermost section ends. */
    uint32_t outer = enterCritical(), inner = enterCritical();
    spawn(1, 20, once, 'h');
    exitCritical(inner);
    step('t');
    exitCritical(outer);
    step('u');
    assert(steps_were("thu"));
}
