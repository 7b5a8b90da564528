/* A function's static object makes only its own users wait, and they lend it their priority.
 * Start-up code, handlers and masked tasks construct statics too, and wait for another core's.
 * run:
 * run: board=qemu */
#include <assert.h>
#include <kernel/smartos.h>

OS_CREATE_SEMAPHORE(begun, 0);
OS_CREATE_SEMAPHORE(may_end, 0);
OS_CREATE_SEMAPHORE(done, 0);

static volatile bool building, asking;

static void await_priority(int priority)
{
    while (getPriority() != priority)
        sleepFor(OS_US(50));
}

static int wait_for_others()
{
    giveSemaphore(&semaphore_begun);
    takeSemaphore(&semaphore_may_end);
    await_priority(9);
    return 42;
}

static void use_slow(void *)
{
    int before = getPriority();
    static int slow = wait_for_others();
    assert(slow == 42 && getPriority() == before);
}

/* Ends only after another core has had time to ask for the same object. */
static int build_for_a_while()
{
    assert(!building);
    building = true;
    while (!asking) {
    }
    burnFor(OS_US(100));
    return 7;
}

template <int which> static void use_contended(bool builds)
{
    if (!builds) {
        while (!building) {
        }
        asking = true;
    }
    static int contended = build_for_a_while();
    assert(contended == 7);
}

static void (*volatile handlers_work)(bool);
static volatile bool handler_builds;

OS_IRQ_HANDLER(raised, 2, IRQ_SOFTWARE)
{
    handlers_work(handler_builds);
    giveSemaphore(&semaphore_done);
}

static void race_the_handler(void (*use)(bool), bool builds, bool masked)
{
    building = asking = false;
    handlers_work = use;
    handler_builds = !builds;
    raiseInterrupt(2);
    uint32_t saved = masked ? enterCritical() : 0;
    use(builds);
    exitCritical(saved);
    takeSemaphore(&semaphore_done);
}

OS_STARTUP(early)
{
    static int core = getCoreId();
    assert(core == 1);
}

OS_TASK(test, 1, 256, 20);

OS_TASKENTRY(test)
{
    static Task_t tasks[4];
    static uint32_t stacks[4][128];
    for (int index = 0; index < 4; index++) {
        static const int priorities[] = {1, 5, 9, 7};
        createTask(&tasks[index], "user", 2 + index % (OS_CORES - 1), stacks[index], 128,
                   priorities[index], use_slow, nullptr);
        if (!index)
            takeSemaphore(&semaphore_begun);
    }
    static Time_t unrelated = getTime();
    assert(unrelated > 0);
    giveSemaphore(&semaphore_may_end);
    for (Task_t &task : tasks)
        joinTaskUntil(&task, FOREVER);

    race_the_handler(use_contended<1>, true, false);
    race_the_handler(use_contended<2>, false, false);
    race_the_handler(use_contended<3>, true, true);
    race_the_handler(use_contended<4>, false, true);
}
