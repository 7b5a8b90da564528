/* How a run ends when threads go wrong, and when they share it with a native task. The first byte
 * of the input picks the case.
 *
 * run: stdin="r" fault="deadlock" at="relock"
 * run: stdin="j" fault="deadlock"
 * run: stdin="o" fault="stack overflow"
 * run: stdin="e" exit=5
 * run: stdin="n" output="the native task is the last\n" */
#include "check.h"
#include <stdio.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static sem_t from_handler;

OS_TASK(native, 2, 256, 9);

OS_TASKENTRY(native)
{
    OK(sem_wait(&from_handler));
    sleepFor(MOMENT);
    puts("the native task is the last");
}

OS_STARTUP(semaphore)
{
    OK(sem_init(&from_handler, 0, 0));
}

OS_IRQ_HANDLER(post, 1, IRQ_SOFTWARE)
{
    OK(sem_post(&from_handler));
}

static void *go_wrong(void *how)
{
    if (NUMBER(how) == 'r') {
        OK(pthread_mutex_lock(&mutex));
        pthread_mutex_lock(&mutex); /* relock */
    } else if (NUMBER(how) == 'j') {
        pthread_join(1, NULL);
    } else if (NUMBER(how) == 'o') {
        volatile char *buffer = __builtin_alloca(PTHREAD_STACK_MIN + NUMBER(how));
        buffer[0] = 0;
    } else if (NUMBER(how) == 'e') {
        exit(5);
    }
    return NULL;
}

int main(void)
{
    joined(thread_with(2, SCHED_OTHER, 0, go_wrong, getchar()));
    raiseInterrupt(1);
    pthread_exit(NULL);
}
