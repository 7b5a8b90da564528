/* Any number of functions can be registered, by all cores at once. Each runs once, and those of one
 * task run in reverse order. With no memory left, registering fails and loses nothing.
 * run: defines="REGISTER=atexit END=exit" output="all ran\n"
 * run: defines="REGISTER=at_quick_exit END=quick_exit" output="all ran\n" board=qemu
 * run: defines="REGISTER=atexit END=quick_exit" output=""
 * run: defines="REGISTER=atexit END=_Exit" output=""
 * lint: -DREGISTER=atexit -DEND=exit */
#define _DEFAULT_SOURCE
#include <assert.h>
#include <kernel/smartos.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { EACH = 50 };

int at_quick_exit(void (*function)(void));
_Noreturn void quick_exit(int status);

OS_CREATE_SEMAPHORE(done, 0);
static int waiting, left[OS_CORES];

static void count(void)
{
    waiting--;
}

static void check_order(int status, void *argument)
{
    uintptr_t number = (uintptr_t)argument;
    assert(status == 0 && number / OS_CORES == (uintptr_t)--left[number % OS_CORES]);
}

static void last(void)
{
    assert(!waiting);
    puts("all ran");
}

OS_STARTUP(first)
{
    REGISTER(last);
}

OS_TASK_EACH_CORE(user, 256, 5);

OS_TASKENTRY(user)
{
    extern char __heap_end[];
    int index = getCoreId() - 1;
    for (; left[index] < EACH; left[index]++) {
        assert(!REGISTER(count));
        assert(!on_exit(check_order, (void *)(uintptr_t)(left[index] * OS_CORES + index)));
    }
    giveSemaphore(&semaphore_done);
    if (index)
        return;
    for (int core = 1; core <= OS_CORES; core++)
        takeSemaphore(&semaphore_done);
    sbrk(__heap_end - (char *)sbrk(0));
    for (waiting = EACH * OS_CORES; !REGISTER(count);)
        waiting++;
    END(0);
}
