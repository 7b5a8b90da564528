/* A call on core 2 meets a thread of core 1 at every distance in cycles around the point where the
 * outcome turns. Nothing is lost, doubled or left behind. The soak has a wider SPAN. */
#include "check.h"

#ifndef SPAN
#define SPAN 16
#endif

enum { LEAD = 4000, FAR = 2048 };
enum { FLAGS, THREAD_FLAGS, MUTEX, SEMAPHORE, POOL, GET, PUT, KINDS };

static int kind;
static void *objects[KINDS], *block;
static osThreadId_t tester, victim;

/* The rival on core 2 prepares, and acts at a given moment. */
static void (*volatile action)(void);
static Time_t moment;
OS_CREATE_SEMAPHORE(begin, 0);
OS_CREATE_SEMAPHORE(done, 0);

static void rival(void *unused)
{
    (void)unused;
    for (;; giveSemaphore(&semaphore_done)) {
        takeSemaphore(&semaphore_begin);
        sleepUntil(moment);
        action();
    }
}

static void begin(void (*what)(void), Time_t when)
{
    action = what;
    moment = when;
    giveSemaphore(&semaphore_begin);
}

static void finish(void)
{
    takeSemaphore(&semaphore_done);
}

static void at_once(void (*what)(void))
{
    begin(what, 0);
    finish();
}

/* Sleeps until just before a tick, and returns when that begins. */
static Time_t approach_tick(void)
{
    Time_t tick = (osKernelGetTickCount() + 1) * OS_MS(1);
    if (getTime() + CYCLES(LEAD) > tick)
        tick += OS_MS(1);
    sleepUntil(tick - CYCLES(LEAD));
    return tick;
}

static int32_t await(uint32_t timeout)
{
    uint32_t word = 7;
    void *object = objects[kind];
    if (kind == FLAGS || kind == THREAD_FLAGS) {
        uint32_t bits = kind == FLAGS ? osEventFlagsWait(object, 1, 0, timeout)
                                      : osThreadFlagsWait(1, 0, timeout);
        return bits == 1 ? osOK : (int32_t)bits;
    }
    if (kind == MUTEX)
        return osMutexAcquire(object, timeout);
    if (kind == SEMAPHORE)
        return osSemaphoreAcquire(object, timeout);
    if (kind == POOL)
        return osMemoryPoolAlloc(object, timeout) == block ? osOK : osErrorTimeout;
    if (kind == PUT)
        return osMessageQueuePut(object, &word, 0, timeout);
    osStatus_t status = osMessageQueueGet(object, &word, NULL, timeout);
    assert(word == (status == osOK ? 9 : 7));
    return status;
}

static void offer(void)
{
    uint32_t word = 9;
    void *object = objects[kind];
    if (kind == FLAGS)
        assert(osEventFlagsSet(object, 1) <= 1);
    else if (kind == THREAD_FLAGS)
        assert(osThreadFlagsSet(tester, 1) <= 1);
    else if (kind == MUTEX)
        OK(osMutexRelease(object));
    else if (kind == SEMAPHORE)
        OK(osSemaphoreRelease(object));
    else if (kind == POOL)
        OK(osMemoryPoolFree(object, block));
    else if (kind == GET)
        OK(osMessageQueuePut(object, &word, 0, 0));
    else
        assert(osMessageQueueGet(object, &word, NULL, 0) == osOK && word == 7);
}

static void lock(void)
{
    OK(osMutexAcquire(objects[MUTEX], 0));
}

/* The offer is there exactly once: for the wait, or else afterwards. */
static bool settle_offer(int32_t result)
{
    assert(result == osOK || (result == osErrorTimeout && await(0) == osOK));
    if (kind == MUTEX) {
        OK(osMutexRelease(objects[MUTEX]));
        at_once(lock);
    }
    assert(await(0) != osOK);
    return result == osOK;
}

/* Each race returns whether the rival came first. */

static bool offer_at_timeout(int offset)
{
    begin(offer, approach_tick() + CYCLES(offset));
    int32_t result = await(1);
    finish();
    return settle_offer(result);
}

static bool offer_at_arrival(int offset)
{
    Time_t arrival = getTime() + CYCLES(FAR + 600);
    begin(offer, arrival + CYCLES(offset));
    sleepUntil(arrival);
    getCurrentTask()->timer.when = 0; /* which any wait sets */
    OK(await(osWaitForever));
    bool has_waited = getCurrentTask()->timer.when;
    finish();
    return settle_offer(osOK) && !has_waited;
}

static void resume_tester(void *when)
{
    sleepUntil(*(Time_t *)when);
    osStatus_t status = osThreadResume(tester);
    assert(status == osOK || status == osErrorResource);
}

/* The resumption comes from a third core. */
static bool offer_at_resumption(int offset)
{
    Time_t resumption = getTime() + CYCLES(2 * LEAD);
    osThreadId_t id = spawn(3, 30, resume_tester, (uintptr_t)&resumption);
    begin(offer, resumption + CYCLES(offset));
    int32_t result = await(osWaitForever);
    finish();
    joinTaskUntil(id, FOREVER); /* which, unlike the layer's join, no resumption ends */
    OK(osThreadJoin(id));
    assert(!getCurrentTask()->mutexes);
    return settle_offer(result);
}

/* The memory is spoilt at once, so any later touch of it would hang or fault. */
static uint32_t doomed[OS_CMSIS_MUTEX_CB_SIZE / 4];

static void delete_and_spoil(void)
{
    OK(kind == MUTEX ? osMutexDelete(doomed) : osSemaphoreDelete(doomed));
    for (size_t index = 0; index < sizeof doomed / 4; index++)
        doomed[index] = index + 0xDEAD0000;
}

static bool delete_at_timeout(int offset)
{
    if (kind == MUTEX) {
        objects[kind] = osMutexNew(&(osMutexAttr_t){NULL, 0, doomed, sizeof doomed});
        at_once(lock);
    } else {
        objects[kind] = osSemaphoreNew(1, 0, &(osSemaphoreAttr_t){NULL, 0, doomed, sizeof doomed});
    }
    begin(delete_and_spoil, approach_tick() + CYCLES(offset));
    int32_t result = await(1);
    finish();
    for (size_t index = 0; index < sizeof doomed / 4; index++)
        assert(doomed[index] == index + 0xDEAD0000);
    assert(result == osErrorResource || result == osErrorTimeout);
    return result == osErrorResource;
}

static Time_t departure;
static volatile bool has_finished;

static void lock_and_move(void *unused)
{
    (void)unused;
    sleepUntil(departure);
    lock();
    OK(osMutexRelease(objects[MUTEX]));
    lock();
    if (kind == MUTEX) {
        has_finished = true;
        return;
    }
    OK(osThreadSetAffinityMask(osThreadGetId(), osThreadProcessor(2)));
    OK(osMutexRelease(objects[MUTEX]));
    has_finished = getCoreId() == 3;
}

static void terminate(void)
{
    osStatus_t status = osThreadTerminate(victim);
    assert(status == osOK || (status == osErrorResource && has_finished));
}

static void suspend_and_resume(void)
{
    if (osThreadSuspend(victim) == osOK)
        osThreadResume(victim);
}

static void detach(void)
{
    OK(osThreadDetach(victim));
}

/* The rival's call comes at any point of a thread's short life. */
static void meet_victim(void (*call)(void), int offset)
{
    size_t heap = heap_in_use();
    has_finished = false;
    departure = getTime() + CYCLES(2 * LEAD);
    victim = spawn(1, 30, lock_and_move, 0);
    begin(call, departure + CYCLES(offset));
    finish();
    if (call == detach) {
        sleepFor(CYCLES(LEAD));
        OK(osSemaphoreDelete(osSemaphoreNew(1, 0, NULL)));
    } else {
        OK(osThreadJoin(victim));
    }
    assert(!osMutexGetOwner(objects[MUTEX]) && heap_in_use() == heap);
    assert((has_finished || call == terminate) && getTime() < departure + OS_US(500));
}

static osTimerId_t timer;
static atomic_int rings, stops;

static void ring(void *unused)
{
    (void)unused;
    rings++;
}

static void stop_timer(void)
{
    stops += osTimerStop(timer) == osOK;
}

static bool stop_at_ring(int offset)
{
    rings = stops = 0;
    begin(stop_timer, approach_tick() + CYCLES(offset));
    OK(osTimerStart(timer, 1));
    finish();
    sleepFor(CYCLES(LEAD));
    assert(rings + stops == 1);
    return stops;
}

/* Finds the turn by halving, and then tries each cycle around it. */
static void sweep(bool (*race)(int offset))
{
    int early = -FAR, late = FAR;
    assert(race(early) && !race(late));
    while (late - early > 4) {
        int middle = (early + late) / 2;
        *(race(middle) ? &early : &late) = middle;
    }
    for (int offset = early - SPAN; offset < late + SPAN; offset++)
        race(offset);
}

static void test(void *unused)
{
    (void)unused;
    spawn(2, 20, rival, 0);
    objects[FLAGS] = osEventFlagsNew(NULL);
    objects[MUTEX] = osMutexNew(&(osMutexAttr_t){.attr_bits = osMutexRobust});
    objects[SEMAPHORE] = osSemaphoreNew(2, 0, NULL);
    objects[POOL] = osMemoryPoolNew(1, 4, NULL);
    objects[GET] = osMessageQueueNew(2, 4, NULL);
    objects[PUT] = osMessageQueueNew(1, 4, NULL);
    block = osMemoryPoolAlloc(objects[POOL], 0);
    OK(osMessageQueuePut(objects[PUT], &(uint32_t){7}, 0, 0));

    int stride = SPAN > 100 ? 1 : 73;
    for (int offset = -600; offset < 2400; offset += stride) {
        kind = MUTEX;
        meet_victim(terminate, offset);
        meet_victim(detach, offset);
        kind = KINDS;
        meet_victim(terminate, offset);
        meet_victim(suspend_and_resume, offset);
    }
    at_once(lock);
    for (kind = 0; kind < KINDS; kind++) {
        sweep(offer_at_timeout);
        sweep(offer_at_arrival);
        if (kind == MUTEX || kind == GET || SPAN > 100)
            sweep(offer_at_resumption);
    }
    for (kind = MUTEX; kind <= SEMAPHORE; kind++)
        sweep(delete_at_timeout);
    timer = osTimerNew(ring, osTimerOnce, NULL, NULL);
    sweep(stop_at_ring);
    os_exit(0);
}

int main(void)
{
    OK(osKernelInitialize());
    tester = osThreadNew(test, NULL, NULL);
    osKernelStart();
    return 1;
}
