/* As users.c, for C++: objects with constructors, virtual functions, templates and statics. */
#include <kernel/smartos.h>

OS_CREATE_SEMAPHORE(done, 0);
OS_TASK(one, 1, 256, 10);
OS_TASK(two, 2, 256, 10);

static volatile int on2_by_virtual;

struct Filter {
    volatile int state;
    __attribute__((noipa)) explicit Filter(int first) : state(first)
    {
    }
    virtual int step()
    {
        on2_by_virtual = state;
        return on2_by_virtual;
    }
};

template <int Core> struct Counter {
    static volatile int on1_member;
};
template <int Core> volatile int Counter<Core>::on1_member = Core;

namespace control
{
Filter on2_object(5);
}

__attribute__((noipa)) static int step(Filter &filter)
{
    return filter.step();
}

OS_TASKENTRY(two)
{
    static Filter on2_local(6);
    if (step(control::on2_object) == 5 && step(on2_local) == 6)
        giveSemaphore(&semaphore_done);
}

OS_TASKENTRY(one)
{
    takeSemaphore(&semaphore_done);
    os_exit(Counter<1>::on1_member != 1);
}
