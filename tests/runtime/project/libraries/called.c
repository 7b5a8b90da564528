/* A task that is linked because the application calls into its file. */
#include "libraries.h"
#include <kernel/smartos.h>

OS_CREATE_SEMAPHORE(served, 0);
OS_ON_CORE(2) static const volatile int count = 1;

OS_PERIODIC_TASK(server, 3, 128, 4, OS_MS(1), OS_MS(1));

OS_TASKENTRY(server)
{
    for (int given = 0; given < count; given++)
        giveSemaphore(&semaphore_served);
}

void await_server(void)
{
    takeSemaphore(&semaphore_served);
}
