/* A task of core 1 sorts an array in shared RAM, or only reads it. On each other core, a task of
 * priority THEIRS makes accesses without pause: atomics with ATOMICS, and in IPC RAM with APART.
 * With RANKED, no two of those have one priority. */
#include <kernel/placement.h>
#include <kernel/smartos.h>

#ifndef THEIRS
#define THEIRS 20
#endif

#ifdef RANKED
#define STEP 1
#else
#define STEP (THEIRS > 20)
#endif

enum { LENGTH = 40 };

OS_ZEROED_IN_SHARED_RAM static volatile int table[LENGTH];

#ifdef APART
static uint32_t word OS_ZEROED_IPC_(word);
#else
OS_ZEROED_IN_SHARED_RAM static uint32_t word;
#endif

#ifdef ATOMICS
#define ACCESS "amoadd.w zero, zero, %0\n"
#else
#define ACCESS "lw zero, %0\n"
#endif

OS_PERIODIC_TASK(victim, 1, 128, 20, OS_MS(THEIRS > 20 ? 4 : 2), OS_MS(4));
OS_TASKENTRY(victim)
{
    /* The arbiter falls into one of several cycles, so each job starts in another way. */
    static unsigned jobs;
    if (++jobs & 1)
        (void)(table[0] + table[1]);
    if (jobs & 2)
        (void)(table[0] + table[1] + table[2] + table[3]);
#ifdef READS
    for (int i = 0; i < 25 * LENGTH; i++)
        (void)table[0];
#else
    for (int i = 0; i < LENGTH; i++)
        table[i] = LENGTH - i;
    for (int end = LENGTH - 1; end > 0; end--) {
        for (int i = 0; i < end; i++) {
            int left = table[i], right = table[i + 1];
            if (left > right) {
                table[i] = right;
                table[i + 1] = left;
            }
        }
    }
#endif
}

#define NEIGHBOUR(core, priority)                                       \
    OS_TASK(rival##core, core, 64, priority);                           \
    OS_TASKENTRY(rival##core)                                           \
    {                                                                   \
        for (;;)                                                        \
            __asm__ volatile(".rept 64\n" ACCESS ".endr" : "+A"(word)); \
    }

/* Neighbours above it have priorities of their own, so that the lower ones become overdue. */
NEIGHBOUR(2, THEIRS)
NEIGHBOUR(3, THEIRS + STEP)
NEIGHBOUR(4, THEIRS + 2 * STEP)
