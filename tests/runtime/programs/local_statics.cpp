/* A function's static object is constructed once, and whole, however many cores ask at once.
 * run:
 * run: board=qemu */
#include <assert.h>
#include <kernel/smartos.h>

static int constructed;

struct Part {
    Part()
    {
        __atomic_fetch_add(&constructed, 1, __ATOMIC_SEQ_CST);
        sleepFor(OS_MS(1));
        ready = true;
    }
    bool ready = false;
};

struct Whole {
    Whole()
    {
        static Part part;
        ready = part.ready;
    }
    bool ready = false;
};

OS_TASK_EACH_CORE(user, 128, 5);

OS_TASKENTRY(user)
{
    static Whole whole;
    assert(whole.ready && constructed == 1);
}
