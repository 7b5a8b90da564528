/* What test_gdb.py debugs. It finds lines by the comments in capitals. */
#include <arch/mutex.h>
#include <kernel/smartos.h>
#include <stdatomic.h>
#include <stdio.h>

enum { EXITS, FAULTS, SPINS };

volatile int ending = EXITS;
atomic_int hits;
int cells[3];
char text[16];

OS_CREATE_MUTEX(map);

OS_TASK(holder, 1, 256, 5);
OS_TASK(waiter, 2, 256, 30);
OS_TASK(brief, 2, 256, 40);
OS_TASK(busy, 3, 256, 1);
OS_TASK(worker, 3, 512, 20);

OS_TASKENTRY(holder)
{
    volatile int secret = 42;
    mutex_lock(&mutex_map);
    sleepUntil(secret * getOneSecond()); /* SLEEPS */
}

OS_TASKENTRY(waiter)
{
    sleepFor(OS_US(20));
    mutex_lock(&mutex_map); /* WAITS */
}

OS_TASKENTRY(brief)
{
}

OS_TASKENTRY(busy)
{
    for (;;)
        __asm__ volatile("nop"); /* BUSY */
}

__attribute__((noipa)) static int put(int *cell, int value)
{
    *cell = value; /* PUTS */
    return value + 1;
}

OS_TASKENTRY(worker)
{
    sleepFor(OS_US(100));
    int next = put(&cells[0], 10); /* CALLS */
    next = put(&cells[2], next);
    put(&cells[1], next);
    atomic_fetch_add(&hits, 1);
    *(volatile char *)&text[13] = 'x';
    printf("done at %u\n", (unsigned)getTime());
    if (ending == FAULTS)
        put((int *)0x70000000, 0); /* FAULTS */
    while (ending == SPINS)
        ;
    os_exit(3);
}
