/* What C++ leaves undefined, or would throw for, is a fault with a line.
 * run: defines="CASE=call_pure" fault="assertion" at="pure"
 * run: defines="CASE=run_out" fault="assertion" at="too big"
 * run: defines="CASE=recurse" fault="deadlock" at="recursive"
 * run: defines="CASE=close_a_cycle" fault="deadlock" at="cycle"
 * run: defines="CASE=interrupt_the_builder" fault="wrong context" at="interrupted"
 * lint: -DCASE=call_pure */
#include <kernel/smartos.h>

struct Base {
    Base()
    {
        start();
    }
    __attribute__((noipa)) void start()
    {
        /* NOLINTNEXTLINE(clang-analyzer-cplusplus.PureVirtualCall) */
        run(); /* pure */
    }
    virtual void run() = 0;
};

void call_pure()
{
    struct Derived : Base {
        void run() override
        {
        }
    } derived;
}

void run_out()
{
    char *volatile bytes = new char[SOC_SHARED_RAM_BYTES]; /* too big */
    delete[] bytes;
}

int recurse()
{
    static int (*volatile again)() = recurse;
    static int value = again(); /* recursive */
    return value;
}

template <int which> int needs_the_other()
{
    static int (*volatile other)() = needs_the_other<!which>;
    static int value = (sleepFor(OS_US(200)), other()); /* cycle */
    return value;
}

void close_a_cycle()
{
    static Task_t task;
    static uint32_t stack[128];
    createTask(
        &task, "other", 2, stack, 128, 5, [](void *) { needs_the_other<0>(); }, nullptr);
    needs_the_other<1>();
}

int interrupt_the_builder()
{
    static int value = (raiseInterrupt(1), burnFor(OS_US(50)), 1); /* interrupted */
    return value;
}

OS_IRQ_HANDLER(raised, 1, IRQ_SOFTWARE)
{
    interrupt_the_builder();
}

OS_TASK(test, 1, 256, 5);

OS_TASKENTRY(test)
{
    CASE();
}
