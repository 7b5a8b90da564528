/* A waker on core 2 meets a waiter on core 1 at every distance in cycles: as the waiter arrives, as
 * its time runs out, and as core 3 aborts, suspends or moves it. Nothing is lost, and nothing
 * doubled. Then all of that happens at random. */
#include "check.h"
#include <stdatomic.h>

enum { SEMAPHORE, ITEM, ROOM, SET, NOTIFICATION, BITS, RENDEZVOUS, STREAM, MUTEX, KINDS };
typedef enum { AT_ARRIVAL, AT_TIMEOUT, AT_ABORT, AT_SUSPENSION, AT_MOVE, RACES } Race_t;

static int kind;
static Race_t race_is;
static TaskHandle_t waiter;
static SemaphoreHandle_t semaphore, mutex;
static QueueHandle_t queue, member, set;
static EventGroupHandle_t group;
static StreamBufferHandle_t stream;

/* Each role waits for its turn, acts at its moment, and reports. Those are native calls. */
enum { WAITER, WAKER, RIVAL, ROLES };
static Semaphore_t begin[ROLES], done;
static Time_t moments[ROLES];
static bool has_won, was_aborted;

static void await_moment(int role)
{
    takeSemaphore(&begin[role]);
    if (role == WAKER && kind == MUTEX)
        assert(xSemaphoreTake(mutex, 0));
    sleepUntil(moments[role]);
}

static bool await(TickType_t ticks)
{
    uint32_t word = 0;
    switch (kind) {
    case SEMAPHORE:
        return xSemaphoreTake(semaphore, ticks);
    case ITEM:
        return xQueueReceive(queue, &word, ticks) && word == 7;
    case ROOM:
        return xQueueSend(queue, &word, ticks);
    case SET:
        return xQueueSelectFromSet(set, ticks) == member && xSemaphoreTake(member, 0);
    case NOTIFICATION:
        return xTaskGetCurrentTaskHandle() == waiter ? ulTaskNotifyTake(pdTRUE, ticks)
                                                     : ulTaskNotifyValueClear(waiter, UINT32_MAX);
    case BITS:
        return xEventGroupWaitBits(group, 1, pdTRUE, pdTRUE, ticks);
    case RENDEZVOUS:
        return xEventGroupSync(group, 1, 3, ticks) == 3;
    case STREAM:
        return xStreamBufferReceive(stream, &word, sizeof word, ticks) == 1;
    default:
        return xSemaphoreTake(mutex, ticks) && xSemaphoreGive(mutex);
    }
}

static void offer(void)
{
    uint32_t word = 7;
    if (kind == SEMAPHORE || kind == SET || kind == MUTEX)
        assert(xSemaphoreGive(kind == SEMAPHORE ? semaphore : kind == SET ? member : mutex));
    else if (kind == ITEM || kind == ROOM)
        assert(kind == ITEM ? xQueueSend(queue, &word, 0) : xQueueReceive(queue, &word, 0));
    else if (kind == NOTIFICATION)
        xTaskNotifyGive(waiter);
    else if (kind == BITS)
        xEventGroupSetBits(group, 1);
    else if (kind == RENDEZVOUS)
        xEventGroupSync(group, 2, 3, 0);
    else
        assert(xStreamBufferSend(stream, &word, 1, 0));
}

static void play(void *role)
{
    for (;; giveSemaphore(&done)) {
        await_moment((int)role);
        if ((int)role == WAITER) {
            has_won = await(race_is == AT_TIMEOUT ? 1 : portMAX_DELAY);
        } else if ((int)role == WAKER) {
            offer();
        } else if (race_is == AT_ABORT) {
            was_aborted = xTaskAbortDelay(waiter);
        } else if (race_is == AT_SUSPENSION) {
            vTaskSuspend(waiter);
            vTaskResume(waiter);
        } else {
            vTaskCoreAffinitySet(waiter, vTaskCoreAffinityGet(waiter) ^ 9);
        }
    }
}

static Time_t tick_began;

OS_FAULT_HOOK(race)
{
    if (waiter)
        printf("kind %d, race %d, offset %lld ns\n", kind, race_is,
               moments[WAKER] - moments[RIVAL]);
}

/* Returns whether the waiter has had the offer. */
static bool race(int offset)
{
    enum { LEAD = 800 };
    int settling = kind == MUTEX ? 2600 : 1100; /* for the waiter to block */
    Time_t moment = getTime() + CYCLES(race_is == AT_ARRIVAL ? LEAD + 250 : LEAD + settling);
    if (race_is == AT_TIMEOUT)
        moment += TICK_NS - (moment - tick_began) % TICK_NS;
    moments[WAITER] = race_is == AT_ARRIVAL ? moment : moment - CYCLES(settling);
    moments[WAKER] = moment + CYCLES(offset);
    moments[RIVAL] = moment;
    int roles = race_is >= AT_ABORT ? ROLES : RIVAL;
    for (int role = roles - 1; role >= 0; role--)
        giveSemaphore(&begin[role]);
    for (int role = 0; role < roles; role++)
        takeSemaphore(&done);
    if (kind == RENDEZVOUS) { /* the waiter's bit stays set when it gives up */
        assert(!xEventGroupGetBits(group));
    } else if (kind != MUTEX) {
        assert(has_won + await(0) == 1);
        assert(!await(0));
    }
    bool may_give_up = race_is == AT_SUSPENSION && kind >= NOTIFICATION && kind <= STREAM;
    assert(has_won || race_is == AT_TIMEOUT || (race_is == AT_ABORT && was_aborted) || may_give_up);
    return has_won;
}

/* Returns how often the waiter has won. Thinned out, each kind takes different cycles. */
static int sweep(int from, int to, int step)
{
    int wins = 0;
    for (int offset = from + kind * step / KINDS; offset < to; offset += step)
        wins += race(offset);
    return wins;
}

/* Finds where the outcome turns, and then tries the cycles around that. */
static void sweep_the_turn(void)
{
    enum { REACH = 96 };
    int early = -500, late = 3596;
    assert(race(early) && !race(late));
    while (late - early > 32)
        *(race((early + late) / 2) ? &early : &late) = (early + late) / 2;
    int wins = sweep(early - 2 * REACH, early + REACH, stride);
    assert(wins > 0 && wins < 3 * REACH / stride);
}

void test_races(void)
{
    semaphore = xSemaphoreCreateBinary();
    member = xSemaphoreCreateBinary();
    mutex = xSemaphoreCreateMutex();
    queue = xQueueCreate(1, sizeof(uint32_t));
    set = xQueueCreateSet(1);
    group = xEventGroupCreate();
    stream = xStreamBufferCreate(4, 1);
    xQueueAddToSet(member, set);
    waiter = spawn(1, HIGH, play, (void *)WAITER);
    TaskHandle_t waker = spawn(2, LOW, play, (void *)WAKER),
                 rival = spawn(3, LOW, play, (void *)RIVAL);
    vTaskDelay(1);
    tick_began = getCurrentTask()->timer.when;
    for (kind = 0; kind < KINDS; kind++) {
        if (kind == ROOM)
            xQueueSend(queue, &kind, 0);
        race_is = AT_ARRIVAL;
        sweep(-250, 250, stride);
        for (race_is = AT_TIMEOUT; race_is <= AT_ABORT; race_is++)
            sweep_the_turn();
        for (; race_is < RACES; race_is++)
            sweep(0, 4000, stride > 1 ? 32 * stride : 7);
    }
    vTaskDelete(waiter);
    vTaskDelete(waker);
    vTaskDelete(rival);
    QueueHandle_t queues[] = {semaphore, member, mutex, queue, set};
    for (size_t index = 0; index < 5; index++)
        vQueueDelete(queues[index]);
    vEventGroupDelete(group);
    vStreamBufferDelete(stream);
}

/* The storm: workers pass tokens round, while the tester disturbs them. */

enum { WORKERS = 8, TOKENS = 3 };
static atomic_uint tokens_held, rounds, entered;
static volatile bool is_over;

static uint32_t next_random(uint32_t *state)
{
    *state = *state * 1664525 + 1013904223;
    return *state >> 16;
}

static void work(void *seed)
{
    for (uint32_t state = (uint32_t)seed; !is_over; rounds++) {
        static const TickType_t waits[] = {0, 1, portMAX_DELAY};
        uint32_t token;
        if (!xQueueReceive(queue, &token, waits[next_random(&state) % 3]))
            continue;
        assert(!(atomic_fetch_or(&tokens_held, token) & token));
        if (xSemaphoreTake(mutex, waits[next_random(&state) % 3])) {
            assert(!entered++);
            xEventGroupSetBits(group, token);
            entered--;
            assert(xSemaphoreGive(mutex));
        }
        xEventGroupWaitBits(group, 1U << next_random(&state) % TOKENS, pdTRUE, pdTRUE,
                            next_random(&state) % 16 == 0);
        tokens_held &= ~token;
        assert(xQueueSend(queue, &token, 0));
    }
    xSemaphoreGive(semaphore);
    vTaskSuspend(NULL);
}

void test_storm(void)
{
    TaskHandle_t workers[WORKERS];
    queue = xQueueCreate(TOKENS, sizeof(uint32_t));
    mutex = xSemaphoreCreateMutex();
    semaphore = xSemaphoreCreateCounting(WORKERS, 0);
    group = xEventGroupCreate();
    for (uint32_t token = 1; token < 1 << TOKENS; token *= 2)
        xQueueSend(queue, &token, 0);
    for (int index = 0; index < WORKERS; index++)
        workers[index] = spawn(index % 4 + 1, LOW, work, (void *)index);
    uint32_t state = 1;
    for (int round = 0; round < 2400 / stride; round++) {
        TaskHandle_t victim = workers[next_random(&state) % WORKERS];
        uint32_t action = next_random(&state) % 4;
        if (action == 0)
            xTaskAbortDelay(victim);
        else if (action == 1)
            vTaskPrioritySet(victim, 1 + next_random(&state) % (TESTER - 1));
        else if (action == 2)
            vTaskSuspend(victim);
        if (action >= 2)
            vTaskCoreAffinitySet(victim, 1U << next_random(&state) % OS_CORES);
        sleepFor(CYCLES(next_random(&state) % 2000));
        vTaskResume(victim);
    }
    is_over = true;
    for (int index = 0; index < WORKERS; index++)
        assert(xSemaphoreTake(semaphore, 20));
    assert(uxQueueMessagesWaiting(queue) == TOKENS && rounds > 2400U / stride);
    for (int index = 0; index < WORKERS; index++)
        vTaskDelete(workers[index]);
    vQueueDelete(queue);
    vQueueDelete(mutex);
    vQueueDelete(semaphore);
    vEventGroupDelete(group);
}
