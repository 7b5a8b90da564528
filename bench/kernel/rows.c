/* The cost of each common operation, between two tasks of core 1, in instructions and cycles.
 *
 * -D CROWD adds 100 tasks to core 1: asleep, waiting, and ready at a lower priority.
 * -D BUSY keeps the other cores at work on objects of their own. */
#include "measure.h"
#include <arch/message_passing.h>
#include <kernel/smartos.h>

enum { LOW = 10, HIGH = 20, DEST = 1 };

Row_t row_yield, row_sem_pair, row_sem_wake, row_mutex_pair, row_mutex_handoff, row_queue_pair,
    row_queue_wake, row_irq_to_task;

OS_CREATE_SEMAPHORE(signal, 0);
OS_CREATE_SEMAPHORE(go, 0);
OS_CREATE_SEMAPHORE(turns, 0);
OS_CREATE_MUTEX(shared);
OS_CREATE_MESSAGE_MAILBOX_STRUCT(box);

OS_TASK(driver, 1, 128, LOW);
OS_TASK(equal, 1, 128, LOW);
OS_TASK(higher, 1, 128, HIGH);

#ifdef CROWD
static Task_t crowd[100];
static uint32_t crowd_stacks[100][64];
static Semaphore_t never;

static void stand_by(void *argument)
{
    uintptr_t kind = (uintptr_t)argument % 3;
    if (kind == 0)
        sleepFor(getOneSecond());
    if (kind == 1)
        takeSemaphoreUntil(&never, getOneSecond());
    for (;;)
        yield();
}

OS_STARTUP(gather)
{
    for (uintptr_t index = 0; index < 100; index++) {
        int priority = index % 3 == 2 ? LOW - 1 : HIGH + 1;
        createTask(&crowd[index], "crowd", 1, crowd_stacks[index], 64, priority, stand_by,
                   (void *)index);
    }
}
#endif

#ifdef BUSY
static struct {
    Semaphore_t semaphore;
    Lock_var_t mutex;
    Mailbox_t box;
    uint32_t slots[OS_MAILBOX_WORDS(1, 8)];
} own[OS_CORES] OS_ZEROED_IPC_(own);

OS_TASK_EACH_CORE(busy, 128, 1);

OS_TASKENTRY(busy)
{
    int index = getCoreId() - 1;
    uint32_t message[2] = {0};
    initMailbox(&own[index].box, own[index].slots, 1, sizeof message);
    for (;;) {
        giveSemaphore(&own[index].semaphore);
        takeSemaphore(&own[index].semaphore);
        mutex_lock(&own[index].mutex);
        send(&own[index].box, DEST, 0, message);
        receive(&own[index].box, DEST, NULL, message);
        mutex_unlock(&own[index].mutex);
    }
}
#endif

OS_IRQ_HANDLER(give, 1, IRQ_SOFTWARE)
{
    giveSemaphore(&semaphore_signal);
}

OS_TASKENTRY(equal)
{
    takeSemaphore(&semaphore_turns);
    yield();
    for (int round = 0; round < ROUNDS; round++) {
        STOP();
        yield();
    }
}

OS_TASKENTRY(higher)
{
    uint32_t message[2];
    uint8_t source;
    takeSemaphore(&semaphore_go);
    for (int round = 0; round < 2 * ROUNDS; round++) {
        takeSemaphore(&semaphore_signal);
        STOP();
    }
    for (int round = 0; round < ROUNDS; round++) {
        receiveUntil(&message_mailbox_struct_box, DEST, &source, message, FOREVER);
        STOP();
    }
    for (;;) {
        takeSemaphore(&semaphore_go);
        mutex_lock(&mutex_shared);
        STOP();
        mutex_unlock(&mutex_shared);
    }
}

OS_TASKENTRY(driver)
{
    Mailbox_t *box = &message_mailbox_struct_box;
    uint32_t message[2] = {1, 2};
    uint8_t source;

    send(box, DEST, 0, message); /* a slot's first use takes longer */
    receive(box, DEST, &source, message);
    measure_overhead();

    MEASURE(row_sem_pair, , giveSemaphore(&semaphore_signal); takeSemaphore(&semaphore_signal);
            STOP())
    MEASURE(row_mutex_pair, , mutex_lock(&mutex_shared); mutex_unlock(&mutex_shared); STOP())
    MEASURE(row_queue_pair, , send(box, DEST, 0, message); receive(box, DEST, &source, message);
            STOP())

    giveSemaphore(&semaphore_turns);
    yield();
    MEASURE(row_yield, , yield())

    giveSemaphore(&semaphore_go);
    MEASURE(row_sem_wake, , giveSemaphore(&semaphore_signal))
    MEASURE(row_irq_to_task, end.cycles = 0, raiseInterrupt(1); while (!end.cycles))
    MEASURE(row_queue_wake, , send(box, DEST, 0, message))
    MEASURE(row_mutex_handoff, mutex_lock(&mutex_shared);
            giveSemaphore(&semaphore_go), mutex_unlock(&mutex_shared))
    os_exit(0);
}
