/* A load for measuring how long the kernel masks interrupts: eight tasks on each core use every
 * kind of object at random, with timeouts. Each core has its own objects; with -D CONTEND all share
 * one set. With -D EDGES core 1 has a handler for the input pins. The log of retired instructions
 * has the times. */
#include <arch/message_passing.h>
#include <drv/gpio.h>
#include <kernel/smartos.h>

enum { TASKS = 8, STACK_WORDS = 128, CAPACITY = 4, DESTS = 2 };

typedef struct {
    Semaphore_t semaphore;
    Event_t event;
    Condition_t condition;
    Lock_var_t outer, inner;
    Resource_t resource;
    Mailbox_t box;
    uint32_t slots[OS_MAILBOX_WORDS(CAPACITY, 8)];
} Objects_t;

#ifdef CONTEND
enum { SETS = 1 };
#else
enum { SETS = OS_CORES };
#endif

static Objects_t sets[SETS] OS_ZEROED_IPC_(sets);

OS_STARTUP(prepare)
{
    for (Objects_t *set = sets; set < sets + SETS; set++) {
        initResource(&set->resource, TASKS);
        initMailbox(&set->box, set->slots, CAPACITY, 8);
    }
}

#ifdef EDGES
OS_IRQ_HANDLER(edge, 1, IRQ_GPIO)
{
    takeInputEdges(EDGE_ANY);
}
#endif

static uint32_t next_random(uint32_t *state)
{
    *state = *state * 1664525 + 1013904223;
    return *state >> 16;
}

static void use_mutexes(Objects_t *set, Time_t until, uint32_t choice)
{
    if (!mutex_lock_until(&set->outer, until))
        return;
    if (choice % 2) {
        waitConditionUntil(&set->condition, &set->outer, until);
    } else if (getResourceUntil(&set->resource, until)) {
        yield();
        releaseResource(&set->resource);
    }
    mutex_lock(&set->inner);
    mutex_unlock(&set->inner);
    mutex_unlock(&set->outer);
}

static void work(int number)
{
    Objects_t *set = &sets[(getCoreId() - 1) % SETS];
    uint32_t state = 2654435761U * (getCoreId() * TASKS + number), message[2] = {0};
    for (;;) {
        Time_t until = getTime() + OS_US(10) + next_random(&state) * 4;
        uint32_t choice = next_random(&state);
        switch (next_random(&state) % 12) {
        case 0:
            sleepUntil(until);
            break;
        case 1:
            giveSemaphore(&set->semaphore);
            break;
        case 2:
        case 3:
            takeSemaphoreUntil(&set->semaphore, until);
            break;
        case 4:
            (choice % 2 ? setEvent : notifyEvent)(&set->event);
            break;
        case 5:
            waitEventUntil(&set->event, until);
            break;
        case 6:
            sendUntil(&set->box, 1 + choice % DESTS, 0, message, until);
            break;
        case 7:
            receiveUntil(&set->box, 1 + choice % DESTS, NULL, message, until);
            break;
        case 8:
            (choice % 2 ? signalCondition : broadcastCondition)(&set->condition);
            break;
        case 9:
            mutex_lock(&set->inner);
            sleepFor(choice / 8);
            mutex_unlock(&set->inner);
            break;
        default:
            use_mutexes(set, until, choice);
        }
    }
}

#define WORKER(number)           \
    OS_TASKENTRY(worker##number) \
    {                            \
        work(number);            \
    }                            \
    OS_TASK_EACH_CORE(worker##number, STACK_WORDS, number)

WORKER(1);
WORKER(2);
WORKER(3);
WORKER(4);
WORKER(5);
WORKER(6);
WORKER(7);
WORKER(8);
