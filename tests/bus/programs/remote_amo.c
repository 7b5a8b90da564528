/* Core 2 loads a word of core 1's bank at every distance from core 1's own AMOs on it. */
#include <kernel/smartos.h>
#include <stdatomic.h>

OS_ON_CORE(1) static atomic_uint word;

static void pause_for(unsigned rounds)
{
    while (rounds--)
        __asm__ volatile("");
}

OS_TASK(owner, 1, 256, 10);

OS_TASKENTRY(owner)
{
    for (unsigned i = 0; i < 400; i++) {
        atomic_fetch_add(&word, 1);
        pause_for(i & 7);
    }
    os_exit(0);
}

OS_TASK(remote, 2, 256, 10);

OS_TASKENTRY(remote)
{
    for (unsigned i = 0;; i++) {
        (void)*(volatile unsigned *)&word;
        pause_for(i * 2654435761U >> 29);
    }
}
