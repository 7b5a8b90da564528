/* A task runs at the highest of its priority, its ceilings and its present waiters' priorities.
 * run:
 * run: memory=shared
 * run: cores=1
 * run: board=qemu */
#include "check.h"

OS_TASK(test, 1, 256, 5);

static Lock_var_t mutexes[3];
static Semaphore_t semaphore;
static Time_t give_up_at = FOREVER;
enum { A, B, C };

static void pass_through(void *which)
{
    if (mutex_lock_until(&mutexes[(int)which], give_up_at)) {
        step('0' + getPriority() / 10);
        mutex_unlock(&mutexes[(int)which]);
    }
}

/* Holds one mutex and waits for the one before it. */
static void chain_link(void *which)
{
    int own = getPriority();
    mutex_lock(&mutexes[(int)which]);
    pass_through((void *)((int)which - 1));
    mutex_unlock(&mutexes[(int)which]);
    assert(getPriority() == own);
}

static void release_in_either_order(int core, int first)
{
    mutex_lock(&mutexes[A]);
    mutex_lock(&mutexes[B]);
    start(core, 10, pass_through, B);
    SOON(getPriority() == 10);
    start(core, 20, pass_through, A);
    SOON(getPriority() == 20);
    mutex_unlock(&mutexes[first]);
    assert(getPriority() == (first == A ? 10 : 20));
    mutex_unlock(&mutexes[A + B - first]);
    assert(getPriority() == 5);
    finish();
    step_count = 0;
}

/* The boost crosses three cores, reorders a queue on its way, and goes when its cause times out. */
static void along_a_chain(bool times_out)
{
    mutex_lock(&mutexes[A]);
    Task_t *near = start(2, 10, chain_link, B), *far = start(3, 6, chain_link, C);
    start(4, 20, pass_through, A);
    SOON(getPriority() == 20);
    give_up_at = times_out ? getTimeAfter(4 * MOMENT) : FOREVER;
    Task_t *urgent = start(4, 30, pass_through, C);
    give_up_at = FOREVER;
    if (times_out && !ON_QEMU)
        SOON(getPriority() == 30);
    if (times_out)
        joinTaskUntil(urgent, FOREVER);
    SOON(getPriority() == (times_out ? 20 : 30));
    assert(info_of(near).priority == (times_out ? 10 : 30) && info_of(near).base_priority == 10);
    assert(info_of(far).priority == (times_out ? 6 : 30));
    mutex_unlock(&mutexes[A]);
    finish();
    assert(step_count == 4U - times_out && steps[0] == (times_out ? '2' : '3'));
    step_count = 0;
}

static void take_holding(void *which)
{
    mutex_lock(&mutexes[(int)which]);
    takeSemaphore(&semaphore);
    step('a' + (int)which);
    mutex_unlock(&mutexes[(int)which]);
}

/* An owner that waits for something else moves up there, and later gets its old place back. */
static void in_another_queue(void)
{
    for (int which = A; which <= C; which++)
        start(2 + which, 3, take_holding, which);
    assert(!mutex_lock_until(&mutexes[B], getTimeAfter(MOMENT)));
    Task_t *last = &helpers[C];
    start(1, 40, pass_through, C);
    SOON(info_of(last).priority == 40 && info_of(&helpers[B]).priority == 3);
    for (unsigned count = 2; count <= 4; count++) {
        giveSemaphore(&semaphore);
        SOON(step_count == count);
    }
    finish();
    assert(steps_were("c4ab"));
}

static void with_set_priority(void)
{
    mutex_lock(&mutexes[A]);
    start(2, 20, pass_through, A);
    SOON(getPriority() == 20);
    setPriority(30);
    assert(getPriority() == 30);
    setPriority(2);
    assert(getPriority() == 20);
    mutex_unlock(&mutexes[A]);
    assert(getPriority() == 2);
    setPriority(5);
    finish();
    step_count = 0;
}

/* A cycle with a timeout in it is no deadlock, and leaves no boost behind. */
static void in_a_timed_cycle(void)
{
    mutex_lock(&mutexes[A]);
    start(2, 10, chain_link, B);
    assert(!mutex_lock_until(&mutexes[B], 0));
    assert(!mutex_lock_until(&mutexes[B], getTimeAfter(MOMENT)));
    mutex_unlock(&mutexes[A]);
    assert(getPriority() == 5);
    finish();
    assert(steps_were("1"));
}

OS_TASKENTRY(test)
{
    for (int core = 1; core <= 2; core++) {
        release_in_either_order(core, A);
        release_in_either_order(core, B);
    }
    along_a_chain(false);
    along_a_chain(true);
    in_another_queue();
    with_set_priority();
    in_a_timed_cycle();
}
