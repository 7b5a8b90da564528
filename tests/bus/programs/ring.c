/* A token goes twice round all cores. Each signs a word in the last core's bank and in the next's.
 */
#include <assert.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <stdatomic.h>

OS_ON_CORE(OS_CORES) static atomic_uint signatures = 1000;
static Semaphore_t tokens[OS_CORES];
static volatile int *stack_words[OS_CORES];

OS_STARTUP(first_token)
{
    giveSemaphore(&tokens[0]);
}

OS_TASK_EACH_CORE(link, 256, 10);

OS_TASKENTRY(link)
{
    int self = getCoreId() - 1, next = (self + 1) % OS_CORES;
    volatile int own = 0;
    assert(((uintptr_t)&own - SOC_BANKS_BASE) / SOC_BANKS_STRIDE == (uintptr_t)self);
    stack_words[self] = &own;
    for (int lap = 0; lap < 2; lap++) {
        takeSemaphore(&tokens[self]);
        signatures += getCoreId();
        if (lap == 1 && next != 0)
            *stack_words[next] = getCoreId();
        if (lap == 1)
            printfx("core %d after %d\n", getCoreId(), own);
        giveSemaphore(&tokens[next]);
    }
    stack_words[self] = NULL;
    if (next == 0)
        printfx("%u\n", (unsigned)signatures);
}
