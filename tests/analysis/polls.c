/* Each task has a loop that can last as long as another task, a device or the time says. In the run
 * it ends at once. The comment on a loop's line names its task. */
#include <arch/mutex.h>
#include <drv/gpio.h>
#include <kernel/smartos.h>
#include <setjmp.h>
#include <stdatomic.h>
#include <string.h>

#define APART __attribute__((noipa))
#define TASK(name)                                         \
    OS_PERIODIC_TASK(name, 1, 256, 5, OS_MS(1), OS_MS(1)); \
    OS_TASKENTRY(name)

OS_CREATE_MUTEX(m);
static volatile int busy, ready = 1, sink, sequence, seldom;
static atomic_int owner;
static struct {
    volatile int head, tail;
} ring;
static char command[8] = "go";
static volatile struct {
    int full;
} slots[4] = {{1}, {1}, {1}, {1}};
static struct Buffer {
    struct Buffer *next;
    volatile int is_free;
} buffers[2] = {{&buffers[1], 1}, {&buffers[0], 1}};

OS_PERIODIC_TASK_AT(other, 2, 256, 5, OS_MS(1), OS_MS(1), OS_US(700));
OS_TASKENTRY(other)
{
    mutex_lock(&mutex_m);
    mutex_unlock(&mutex_m);
    busy = sequence = ring.tail = 0;
    owner = 0;
    ready = 1;
    *(volatile char *)command = 'g';
    for (int index = 0; index < 4; index++)
        slots[index].full = 1;
    buffers[0].is_free = 1;
    static int jobs;
    if (++jobs == 1000)
        seldom = 1;
}

static APART int is_set(const volatile int *flag)
{
    if (*flag) {
        sink++;
        return 7;
    }
    return 0;
}

static APART int is_busy(void)
{
    return is_set(&busy) == 7;
}

static APART int ask(void)
{
    return is_busy();
}

static int (*volatile question)(void) = ask;

TASK(deep)
{
    while (ask()) /* deep */
        ;
}

TASK(by_pointer)
{
    while (question()) /* by_pointer */
        ;
}

TASK(counting)
{
    unsigned spins = 0;
    while (busy) /* counting */
        spins++;
    sink = (int)spins;
}

TASK(backing_off)
{
    for (unsigned pause = 1; busy; pause *= 2) { /* backing_off */
        for (volatile unsigned step = 0; step < pause; step++)
            ;
    }
}

TASK(giving_up)
{
    for (int tries = 0; tries < 1000 && ask(); tries++) /* giving_up */
        burnFor(OS_US(1));
}

static APART void ask_into(int *answer)
{
    if (busy)
        sink = *answer = 5;
    else
        *answer = 0;
}

TASK(out_parameter)
{
    for (int tries = 0, answer = 1; answer && tries < 100; tries++) /* out_parameter */
        ask_into(&answer);
}

TASK(collecting)
{
    for (int got = 0; got < 4;) { /* collecting */
        if (slots[got].full)
            sink = got++;
    }
}

TASK(adding)
{
    for (int got = 0; got < 4;) /* adding */
        got += ready != 0;
}

TASK(locking)
{
    for (int waits = 1; waits;) { /* locking */
        mutex_lock(&mutex_m);
        waits = busy;
        mutex_unlock(&mutex_m);
    }
}

static APART int is_full(__typeof__(ring) *queue)
{
    return queue->head - queue->tail == 4;
}

TASK(producing)
{
    while (is_full(&ring)) /* producing */
        ;
}

static APART int differs(const char *text)
{
    return strcmp(text, "go");
}

TASK(comparing)
{
    while (differs(command)) /* comparing */
        ;
}

TASK(swapping)
{
    for (int none = 0; !atomic_compare_exchange_weak(&owner, &none, 1);) /* swapping */
        none = 0;
    owner = 0;
}

TASK(seqlock)
{
    for (int before = 1; before & 1 || before != sequence;) { /* seqlock */
        before = sequence;
        sink = ready;
    }
}

TASK(timing)
{
    while (getTime() < getStartTime()) /* timing */
        ;
}

TASK(device)
{
    for (int tries = 0; tries < 100 && readInputs(); tries++) /* device */
        ;
}

TASK(masking)
{
    __asm__ volatile("csrci mstatus, 8\ncsrsi mstatus, 8"); /* masking */
}

static APART __attribute__((optimize("O0"))) void wait_unoptimised(const volatile int *flag)
{
    for (int spins = 0; *flag; spins++) /* unoptimised */
        ;
}

TASK(unoptimised)
{
    wait_unoptimised(&busy);
}

TASK(rotating)
{
    for (int index = 0; !slots[index].full;) /* rotating */
        index = (index + 1) & 3;
}

TASK(dividing)
{
    for (unsigned turn = 0; !slots[turn % 3].full;) /* dividing */
        turn++;
}

TASK(circling)
{
    for (struct Buffer *each = buffers; !each->is_free;) /* circling */
        each = each->next;
}

TASK(debouncing)
{
    for (uint8_t history = 0; history != 0xFF;) /* debouncing */
        history = history << 1 | (ready & 1);
}

TASK(settling)
{
    for (int mean = 0; mean < 900;) /* settling */
        mean = (3 * mean + 1000 * ready) / 4;
}

TASK(settling_or_giving_up)
{
    for (int tries = 0, sum = 0; tries < 1000 && sum < 3; tries++) /* settling_or_giving_up */
        sum += ready;
}

static APART void wait_state(void);

static APART __attribute__((optimize("optimize-sibling-calls"))) void pause_state(void)
{
    sink++;
    wait_state();
}

static APART __attribute__((optimize("optimize-sibling-calls"))) void wait_state(void)
{
    if (busy) /* tail_calls */
        pause_state();
}

TASK(tail_calls)
{
    wait_state();
}

static APART int tries_until_free(void) /* NOLINT(misc-no-recursion) */
{
    return busy ? sink = tries_until_free() + 1 : 0; /* recursing */
}

TASK(recursing)
{
    tries_until_free();
}

TASK(jumping)
{
    static jmp_buf again;
    (void)setjmp(again);
    if (busy) /* jumping */
        longjmp(again, 1);
}

TASK(unwritten)
{
    while (seldom) /* unwritten */
        burnFor(OS_US(1));
}
