/* Every macro from C++, with constructors before start-up code.
 * run:
 * run: board=qemu
 * prints: 3 5 */
#include <arch/message_passing.h>
#include <assert.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>

OS_CREATE_MUTEX(it);
OS_CREATE_SPINLOCK(it);
OS_CREATE_RESOURCE(it, 9);
OS_CREATE_EVENT(it);
OS_CREATE_SEMAPHORE(it, 0);
OS_CREATE_CONDITION(it);
OS_CREATE_MAILBOX(it, 3, sizeof(int));
OS_CREATE_MESSAGE_MAILBOX_STRUCT(it);
OS_ON_CORE(2) static int near = 5;

struct Shape {
    virtual int sides() const = 0;
    virtual ~Shape() = default;
};

struct Triangle : Shape {
    int sides() const override
    {
        return 3;
    }
};

static Shape *shape = new Triangle;
static Triangle with_a_destructor;

OS_TASK_CONSTR_CORE1(test, 256, 5);
OS_TASK_EACH_CORE(each, 64, 5);
OS_PERIODIC_TASK(tick, 2, 64, 6, OS_MS(1), OS_MS(1));

OS_STARTUP(prepare)
{
    int sides = shape->sides();
    send(&mailbox_it, 1, 0, &sides);
}

OS_FAULT_HOOK(safe)
{
}

OS_IRQ_HANDLER(raised, 1, IRQ_SOFTWARE)
{
    setEvent(&event_it);
}

OS_TASKENTRY(each)
{
    giveSemaphore(&semaphore_it);
}

OS_TASKENTRY(tick)
{
    raiseInterrupt(1);
}

OS_TASKENTRY(test)
{
    for (int core = 0; core < OS_CORES; core++)
        takeSemaphore(&semaphore_it);
    waitEvent(&event_it);
    int sides = 0;
    Result_t result = receive(&mailbox_it, 1, nullptr, &sides);
    assert(result == SUCCESS);
    delete shape;
    printfx("%d %d\n", sides, near);
    os_exit(0);
}
