/* Tasks, a timer and objects that are made at run time, with their memory in shared RAM. With AGAIN
 * or VARYING, the code does not show all of the tasks. */
#include <arch/message_passing.h>
#include <kernel/channel.h>
#include <kernel/placement.h>
#include <kernel/smartos.h>
#include <kernel/soft_timer.h>
#include <kernel/timing.h>
#include <stdlib.h>

OS_DEADLINE(slow, OS_MS(3));
OS_DEADLINE(quick, OS_MS(1));
OS_DEADLINE(sink, OS_MS(12));
OS_DEADLINE(blink, OS_MS(12));
OS_DEADLINE(brief, OS_MS(12));

typedef struct {
    const char *name;
    int priority;
    uint32_t period_us, work_us;
} Loop_t;

static const Loop_t loops[] = {{"slow", 10, 3000, 400}, {"quick", 20, 1000, 50}};
static Task_t tasks[4];
static uint32_t stacks[4][160];
static Mailbox_t box;
static uint32_t box_words[OS_MAILBOX_WORDS(4, 12)];
static Ring_t ring;
static uint32_t ring_words[OS_RING_WORDS(4, 8)];
static SoftTimer_t timer;

static void loop(void *argument)
{
    const Loop_t *own = argument;
    for (Time_t next = getTime();;) {
        sleepUntil(next += own->period_us * 1000);
        burnFor(own->work_us * 1000);
    }
}

static void sink(void *argument)
{
    for (uint32_t message[3];;) {
        receiveUntil(argument, 1, NULL, message, FOREVER);
        putRing(&ring, message);
    }
}

static void blink(SoftTimer_t *own)
{
    (void)own;
    sendUntil(&box, 1, 1, (uint32_t[3]){1, 2, 3}, FOREVER);
}

static void brief(void *argument)
{
    (void)argument;
    burnFor(OS_US(30));
}

OS_STARTUP(objects)
{
    initMailbox(&box, box_words, 4, 12);
    initRing(&ring, ring_words, 4, 8);
    createTask(&tasks[2], "sink", 3, stacks[2], 160, 20, sink, &box);
    createTimer(&timer, &tasks[3], "blink", 4, stacks[3], 160, 20, blink);
    startTimer(&timer, OS_US(500), OS_MS(6));
}

OS_TASK(maker, 1, 256, 5);
OS_TASKENTRY(maker)
{
    for (int n = 0; n < 2; n++)
        createTask(&tasks[n], loops[n].name, 2, stacks[n], 160, loops[n].priority, loop,
                   (void *)&loops[n]);
    Task_t *task = malloc(sizeof *task);
    uint32_t *stack = malloc(512);
#ifdef VARYING
    createTask(task, "brief", 3, stack, 128, 1 + (int)(getTime() & 7), brief, NULL); /* varying */
#endif
#ifdef AGAIN
    for (;; joinTaskUntil(task, FOREVER))
#endif
        createTask(task, "brief", 3, stack, 128, 10, brief, NULL); /* again */
    joinTaskUntil(task, FOREVER);
}
