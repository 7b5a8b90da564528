/* A task is suspended, and another time ended, every few cycles along a loop of calls,
 * from its own core and from another. It stops with neither the heap nor the console, and ends with
 * no lock at all. No message is torn or doubled.
 */
#include "check.h"
#include <kernel/control.h>
#include <kernel/wait_any.h>
#include <stdio.h>
#include <stdlib.h>

int ftrylockfile(FILE *);
void funlockfile(FILE *);

enum { WORDS = 192, STRIDE = 23 };

OS_TASK(main_task, 1, 256, 10);
OS_TASK(partner, 3, 128, 5);
OS_CREATE_MUTEX(it);
OS_CREATE_SEMAPHORE(it, 0);
OS_CREATE_MAILBOX(it, 1, 8);

static Task_t victim;
static uint32_t stack[WORDS];
static atomic_uint progress, halves;

OS_TASKENTRY(partner)
{
    for (uint32_t count = 1;; count++) {
        uint32_t message[] = {count, ~count};
        sendUntil(&mailbox_it, 1, 0, message, FOREVER);
        mutex_lock(&mutex_it);
        assert(halves % 2 == 0);
        mutex_unlock(&mutex_it);
    }
}

static void make_calls(void *unused)
{
    (void)unused;
    static uint32_t last;
    uint32_t message[2];
    Wait_t list[] = {WAIT_SEMAPHORE(&semaphore_it), WAIT_MAILBOX(&mailbox_it, 1, NULL, message)};
    for (;; progress++) {
        assert(waitAnyUntil(list, 2, FOREVER) == 1);
        assert(message[0] > last && message[1] == ~message[0]);
        last = message[0];
        mutex_lock(&mutex_it);
        halves++;
        void *volatile block = malloc(8);
        free(block);
        halves++;
        mutex_unlock(&mutex_it);
        fputs("", stdout);
        assert(waitAnyUntil(list, 1, getTimeAfter(CYCLES(400))) < 0);
    }
}

static void use_the_library(void)
{
    void *volatile block = malloc(8);
    free(block);
    assert(!ftrylockfile(stdout));
    funlockfile(stdout);
}

static Time_t launch(int core)
{
    createTask(&victim, "victim", core, stack, WORDS, 2, make_calls, NULL);
    return getTime();
}

OS_TASKENTRY(main_task)
{
    Time_t start = launch(2);
    while (!progress)
        ;
    Time_t loop = getTime() - start;
    endTask(&victim);
    for (int core = 1; core <= 2; core++) {
        for (Time_t delay = 0; delay < loop; delay += CYCLES(STRIDE)) {
            sleepUntil(launch(core) + delay);
            suspendTask(&victim);
            unsigned before = progress + halves;
            use_the_library();
            sleepFor(CYCLES(1000));
            assert(progress + halves == before && victim.ceiling_priority == 0);
            resumeTask(&victim);
            endTask(&victim);

            sleepUntil(launch(core) + delay);
            endTask(&victim);
            memset(&victim, 0xFF, sizeof victim);
            memset(stack, 0xFF, sizeof stack);
            assert(halves % 2 == 0);
            use_the_library();
        }
    }
    os_exit(0);
}
