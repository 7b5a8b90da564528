/* A task that is ended destroys its thread-local objects, which may wait, but not those on its
 * stack.
 *
 * prints: thread-local
 * prints: ended
 */
#include <kernel/control.h>
#include <kernel/smartos.h>
#include <stdio.h>

OS_TASK(ender, 1, 256, 5);
OS_TASK(victim, 2, 256, 5);
OS_CREATE_SEMAPHORE(never, 0);

struct Noisy {
    const char *name;
    ~Noisy()
    {
        if (!takeSemaphoreUntil(&semaphore_never, getTimeAfter(OS_MS(2))))
            puts(name);
    }
};

OS_TASKENTRY(victim)
{
    thread_local Noisy kept{"thread-local"};
    Noisy local{"on the stack"};
    takeSemaphoreUntil(&semaphore_never, getTimeAfter(OS_MS(1000)));
}

OS_TASKENTRY(ender)
{
    sleepFor(OS_MS(1));
    endTask(findTask("victim"));
    puts("ended");
}
