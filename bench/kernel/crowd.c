/* A load for measuring how long the kernel masks interrupts when many tasks wait. All the tasks, at
 * mixed priorities on every core, go round one barrier, one word of flags, one pool and a list of
 * those two. Some waits time out, and some waiters are boosted. */
#include <kernel/barrier.h>
#include <kernel/smartos.h>
#include <kernel/wait_any.h>

enum { EACH = 16, TASKS = EACH * OS_CORES, STACK_WORDS = 144, PRIORITIES = 7 };

OS_CREATE_FLAGS(it);
OS_CREATE_POOL(it, 1, 4);
OS_CREATE_BARRIER(it, TASKS + 1);
OS_CREATE_MUTEX(held);
OS_TASK(driver, 1, 128, 1);

/* Each task is in its core's bank, as a declared one is. */
typedef struct {
    Task_t task;
    uint32_t stack[STACK_WORDS];
} Member_t;

#define MEMBERS(core, unused) OS_ZEROED_ON_CORE(core) static Member_t members_##core[EACH]
OS_EACH_CORE_(MEMBERS, );

/* A bit for each phase of a round. The driver sets it once all wait for it. */
enum { ALONE = 1, IN_A_LIST = 2, NEVER = 4 };

static void work(void *argument)
{
    uintptr_t number = (uintptr_t)argument;
    void *block;
    const Wait_t list[] = {WAIT_FLAGS(&flags_it, IN_A_LIST, FLAGS_ANY),
                           WAIT_POOL(&pool_it, &block)};
    for (;;) {
        if (number % 8 == 3)
            waitFlagsUntil(&flags_it, NEVER, FLAGS_ANY, getTimeAfter(OS_US(100)));
        if (number % 32 == 0 || number % 32 == 5)
            mutex_lock(&mutex_held);
        waitFlagsUntil(&flags_it, ALONE, FLAGS_ANY, FOREVER);
        if (number % 32 == 0 || number % 32 == 5)
            mutex_unlock(&mutex_held);
        waitAnyUntil(list, 2, FOREVER);
        giveBlock(&pool_it, takeBlockUntil(&pool_it, FOREVER));
        waitBarrierUntil(&barrier_it, FOREVER);
        waitBarrierUntil(&barrier_it, FOREVER);
    }
}

static void create(int core, Member_t *members)
{
    for (uintptr_t number = core - 1; number < TASKS; number += OS_CORES, members++)
        createTask(&members->task, "crowd", core, members->stack, STACK_WORDS,
                   2 + (int)(number % PRIORITIES), work, (void *)number);
}

#define CREATE(core, unused) create(core, members_##core)

OS_STARTUP(gather)
{
    OS_EACH_CORE_(CREATE, );
}

OS_TASKENTRY(driver)
{
    for (Time_t pause = TASKS * OS_US(16);;) {
        void *block = takeBlockUntil(&pool_it, FOREVER);
        sleepFor(pause);
        setFlags(&flags_it, ALONE);
        sleepFor(2 * pause);
        setFlags(&flags_it, IN_A_LIST);
        sleepFor(2 * pause);
        giveBlock(&pool_it, block);
        waitBarrierUntil(&barrier_it, FOREVER);
        clearFlags(&flags_it, ALONE | IN_A_LIST);
        waitBarrierUntil(&barrier_it, FOREVER);
    }
}
