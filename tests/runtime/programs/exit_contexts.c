/* `exit` runs each function once from any context, while other tasks use the console and the heap.
 * run: defines="FROM=TASK" exit=3 output="321"
 * run: defines="FROM=STARTUP" exit=3 output="321"
 * run: defines="FROM=HANDLER" exit=3 output="321"
 * run: defines="FROM=HANDLER" exit=3 output="321" board=qemu
 * run: defines="FROM=SPINLOCK" exit=3 output="321"
 * run: defines="FROM=SPINLOCK" exit=3 output="321" board=qemu
 * run: defines="FROM=NESTED" exit=5 output="321"
 * run: defines="FROM=ALL_TASKS" exit=3 output="321"
 * run: defines="FROM=ALL_MASKED" exit=3 output="321"
 * run: defines="FROM=ALL_MASKED" exit=3 output="321" board=qemu
 * run: defines="FROM=HANDLER_DURING_EXIT" exit=3 output="321"
 * run: defines="FROM=HOOK" fault="assertion" at="fails" output="second hook"
 * run: defines="FROM=LAST_RETURN" output=""
 * lint: -DFROM=TASK */
#include <arch/mutex.h>
#include <assert.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    TASK,
    STARTUP,
    HANDLER,
    SPINLOCK,
    NESTED,
    ALL_TASKS,
    ALL_MASKED,
    HANDLER_DURING_EXIT,
    HOOK,
    LAST_RETURN,
};

static const int from = FROM;

OS_CREATE_SPINLOCK(held);
OS_CREATE_SEMAPHORE(shared, 0);
static atomic_uint rounds, arrived;

static void use_everything(const char *text)
{
    void *volatile block = malloc(40);
    giveSemaphore(&semaphore_shared);
    fputs(text, stdout);
    free(block);
}

/* From a task with interrupts unmasked the others run on, and a function may wait for them. */
static void third(void)
{
    use_everything("3");
    unsigned before = rounds;
    if (from == HANDLER_DURING_EXIT) {
        raiseInterrupt(getCoreId());
        sleepUntil(FOREVER);
    } else if (from == TASK || from == ALL_TASKS || from == NESTED) {
        while (rounds == before)
            sleepFor(OS_US(50));
    } else {
        burnFor(OS_US(300));
        assert(rounds == before);
    }
    if (from == NESTED)
        exit(4);
}

__attribute__((destructor(102))) static void second(void)
{
    use_everything("2");
    if (from == NESTED)
        exit(5);
}

__attribute__((destructor(101))) static void first(void)
{
    use_everything("1");
}

OS_STARTUP(prepare)
{
    atexit(third);
    if (from == STARTUP)
        exit(3);
}

OS_IRQ_HANDLER(raised, 2, IRQ_SOFTWARE)
{
    exit(3);
}

OS_FAULT_HOOK(leaves)
{
    exit(0);
}

OS_FAULT_HOOK(follows)
{
    printfx("second hook");
}

OS_TASK_EACH_CORE(busy, 256, 1);

OS_TASKENTRY(busy)
{
    for (; from != LAST_RETURN; rounds++) {
        const char *volatile nothing = "";
        use_everything(nothing);
    }
}

OS_TASK_EACH_CORE(ender, 256, 5);

OS_TASKENTRY(ender)
{
    if (from == LAST_RETURN || (getCoreId() != 2 && from != ALL_TASKS && from != ALL_MASKED))
        return;
    while (rounds < 8)
        sleepFor(OS_US(50));
    assert(from != HOOK); /* fails */
    if (from == HANDLER) {
        raiseInterrupt(2);
        sleepUntil(FOREVER);
    }
    if (from == SPINLOCK)
        spinlock_lock(&spinlock_held);
    if (from == ALL_TASKS || from == ALL_MASKED) {
        for (arrived++; arrived < OS_CORES;) {
        }
    }
    if (from == ALL_MASKED)
        enterCritical();
    exit(from == HANDLER_DURING_EXIT ? 9 : 3);
}
