/* Each global's name says where it belongs: `onN_` in the bank of core N, `shared_` in shared RAM.
 * The run checks that each starts with its value, and that the tasks get what they are given. */
#include <arch/message_passing.h>
#include <drv/dma.h>
#include <kernel/placement.h>
#include <kernel/smartos.h>
#include <kernel/soft_timer.h>
#include <stdlib.h>

#define APART __attribute__((noipa))

OS_CREATE_SEMAPHORE(done, 0);
OS_CREATE_MAILBOX(buffers, 1, sizeof(volatile int *));
OS_TASK(one, 1, 256, 10);
OS_TASK(two, 2, 256, 10);
OS_PERIODIC_TASK(three, 3, 256, 10, OS_MS(100), OS_MS(100));
OS_TASK_EACH_CORE(each, 64, 5);

static void check(bool holds, int line)
{
    if (!holds)
        os_exit(line);
}
#define CHECK(holds) check(holds, __LINE__)

/* Small and large, zeroed and initialised. */
static volatile char on1_byte;
static volatile short on1_half = 7;
volatile int on2_array[50];
volatile long long on2_values[9] = {1, 2, 3, [8] = 9};
static volatile _Alignas(256) char on3_aligned[3] = {5};
static volatile int on3_handled, on2_set_at_start, shared_at_start_only, on2_and_hook;
static volatile int shared_by_two, shared_by_each, shared_by_callee;
OS_IN_SHARED_RAM static volatile int shared_declared = 4;
OS_ZEROED_IN_SHARED_RAM static volatile int shared_declared_zeroed;

static APART int count(void)
{
    static volatile int on3_local = 40;
    return ++on3_local;
}

static APART void common(void)
{
    shared_by_callee = 1;
}

/* Through tables of pointers, in ROM, in RAM and in a section. */
static volatile int on2_by_table, on2_by_pointer, on1_by_row, on1_by_other_row;
static void step(void)
{
    on2_by_table++;
}
static void (*const steps[])(void) = {common, step};
static volatile int *volatile on2_pointer = &on2_by_pointer;

extern volatile int *const __start_rows[], *const __stop_rows[];
__attribute__((used, section("rows"))) static volatile int *const row = &on1_by_row;
__attribute__((used, section("rows"))) static volatile int *const other_row = &on1_by_other_row;

/* Through pointers that the code stores. */
static volatile int on2_by_callback, shared_published, shared_sent;
static void (*volatile on2_callback)(void);
static volatile int *volatile shared_pointer;
static void callback(void)
{
    on2_by_callback++;
}
static APART void set_callback(void (*function)(void))
{
    on2_callback = function;
}
static APART void post(volatile int *buffer)
{
    sendUntil(&mailbox_buffers, 2, 0, &buffer, FOREVER);
}

/* DMA buffers. */
static char shared_from[64] = "copied", shared_to[64];
static APART void copy(char *to)
{
    dmaCopy(to, shared_from, sizeof shared_from);
}

/* Tasks that are created at run time: on a known core, and on each in turn. */
static Task_t on4_task, shared_tasks[OS_CORES];
static uint32_t on4_stack[128], shared_stacks[OS_CORES][64];
static volatile int on4_argument = 3, on4_created, shared_created;

static void created(void *argument)
{
    on4_created = *(volatile int *)argument;
    CHECK(on4_created == 3);
}

static void anywhere(void *argument)
{
    (void)argument;
    shared_created = 1;
}

static APART void create_tasks(void)
{
    createTask(&on4_task, "known", 4, on4_stack, 128, 10, created, (void *)&on4_argument);
    joinTaskUntil(&on4_task, FOREVER);
#pragma GCC unroll 1
    for (int core = 1; core <= OS_CORES; core++) {
        Task_t *task = &shared_tasks[core - 1];
        createTask(task, "any", core, shared_stacks[core - 1], 64, 10, anywhere, NULL);
        joinTaskUntil(task, FOREVER);
    }
}

/* A timer of core 4 that core 1 starts. */
static volatile int on4_ticks;
static void tick(SoftTimer_t *timer)
{
    (void)timer;
    on4_ticks++;
    giveSemaphore(&semaphore_done);
}
OS_CREATE_TIMER(ticker, 4, 20, tick);

OS_STARTUP(start)
{
    CHECK(on2_set_at_start == 0 && on2_values[8] == 9);
    on2_set_at_start = shared_at_start_only = 6;
    set_callback(callback);
}

OS_FAULT_HOOK(hook)
{
    on2_and_hook = 0;
}

OS_IRQ_HANDLER(handler, 3, IRQ_SOFTWARE)
{
    CHECK(on3_handled++ == 0);
    giveSemaphore(&semaphore_done);
}

OS_TASKENTRY(each)
{
    shared_by_each = 1;
}

OS_TASKENTRY(three)
{
    CHECK(count() == 41 && on3_aligned[0] == 5);
    CHECK(on3_aligned[1] == 0);
    raiseInterrupt(3);
}

OS_TASKENTRY(two)
{
    for (volatile int index = 0; index < 50; index++)
        CHECK(on2_array[index] == 0);
    for (volatile int index = 0; index < 2; index++)
        steps[index]();
    *on2_pointer = on2_and_hook = shared_by_two = 1;
    on2_callback();
    CHECK(on2_values[2] == 3 && on2_set_at_start == 6 && on2_by_table + on2_by_callback == 2);
    volatile int *sent;
    receiveUntil(&mailbox_buffers, 2, NULL, &sent, FOREVER);
    CHECK(*sent == 8 && *shared_pointer == 9);
    giveSemaphore(&semaphore_done);
}

OS_TASKENTRY(one)
{
    CHECK(on1_byte == 0 && on1_half == 7 && shared_declared == 4 && shared_declared_zeroed == 0);
    common();
    for (volatile int *const *each = __start_rows; each < __stop_rows; each++)
        **each = 1;
    shared_sent = 8;
    shared_published = 9;
    shared_pointer = &shared_published;
    post(&shared_sent);
    copy(shared_to);
    create_tasks();
    startTimer(&timer_ticker, getTime(), 0);
    for (int given = 0; given < 3; given++)
        takeSemaphore(&semaphore_done);
    CHECK(shared_by_two && shared_to[5] == 'd');
    os_exit(0);
}
