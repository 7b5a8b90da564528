/* A periodic task with one use of an object, which -D picks. The use is behind a test that never
 * passes in a run, so only the code shows it. */
#include <kernel/barrier.h>
#include <kernel/channel.h>
#include <kernel/control.h>
#include <kernel/mailbox.h>
#include <kernel/smartos.h>
#include <kernel/soft_timer.h>
#include <kernel/wait_any.h>

OS_CREATE_FLAGS(it);
OS_CREATE_POOL(it, 1, 4);
OS_CREATE_BARRIER(it, 2);
OS_CREATE_MAILBOX(it, 1, 4);
OS_CREATE_LATEST(it, 4);
OS_CREATE_RING(it, 4, 4);
volatile bool never;

#ifdef TIMER
static void call(SoftTimer_t *timer)
{
    (void)timer;
    burnFor(OS_US(900));
}

OS_CREATE_TIMER(it, 1, 9, call);
#endif

#ifdef CONTROL
OS_STARTUP(early)
{
    resumeTask(findTask("source"));
}
#endif

OS_PERIODIC_TASK(job, 1, 256, 5, OS_US(500), OS_US(400));
OS_PERIODIC_TASK(source, 2, 128, 5, OS_US(500), OS_US(400));

OS_TASKENTRY(source)
{
    int value = 1;
    writeLatest(&latest_it, &value);
    putRing(&ring_it, &value);
}

OS_TASKENTRY(job)
{
    int value;
    readLatest(&latest_it, &value);
#ifdef POLL
    while (!getRing(&ring_it, &value)) {
    }
#else
    getRing(&ring_it, &value);
#endif
#ifdef CONTROL
    if (never)
        setTaskPriority(getCurrentTask(), 3);
#endif
#ifdef USES
    if (never) {
        setFlags(&flags_it, 1);
        waitFlagsUntil(&flags_it, 1, FLAGS_ANY, FOREVER);
        giveBlock(&pool_it, takeBlockUntil(&pool_it, FOREVER));
        waitBarrierUntil(&barrier_it, FOREVER);
        waitAnyUntil(&WAIT_FLAGS(&flags_it, 1, FLAGS_ANY), 1, FOREVER);
        countMessages(&mailbox_it, 0);
    }
#endif
}
