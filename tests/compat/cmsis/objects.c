/* Flags, mutexes, semaphores, pools, queues and timers: within a core, across cores, from a
 * handler, and in the application's own memory. */
#include "check.h"

enum { LOW = osPriorityLow, HIGH = osPriorityHigh };
enum { FLAGS, MUTEX, SEMAPHORE, POOL, GET, PUT, KINDS };

static void *object;

/* Waits for the object as its kind needs, and notes how that has ended. */
static int kind;
static void await(void *timeout_)
{
    uint32_t timeout = (uint32_t)(uintptr_t)timeout_, word = 0;
    int32_t result = kind == FLAGS   ? (int32_t)osEventFlagsWait(object, 1, osFlagsWaitAll, timeout)
                     : kind == MUTEX ? osMutexAcquire(object, timeout)
                     : kind == SEMAPHORE ? osSemaphoreAcquire(object, timeout)
                     : kind == POOL      ? (osMemoryPoolAlloc(object, timeout) ? osOK : osError)
                     : kind == GET       ? osMessageQueueGet(object, &word, NULL, timeout)
                                         : osMessageQueuePut(object, &word, 0, timeout);
    step(result >= 0 ? 'k' : "?ntrpmi"[-result]);
}

/* One for which a wait cannot succeed. Its control block is the caller's if `size` is not 0. */
static void *create(uint32_t size)
{
    static uint32_t block[32];
    osMessageQueueAttr_t attr = {.name = "it", .cb_mem = size ? block : NULL, .cb_size = size};
    union {
        osMessageQueueAttr_t queue;
        osMemoryPoolAttr_t pool;
        osEventFlagsAttr_t flags;
        osMutexAttr_t mutex;
        osSemaphoreAttr_t semaphore;
    } as = {attr};
    void *id = kind == FLAGS       ? osEventFlagsNew(&as.flags)
               : kind == MUTEX     ? osMutexNew(&as.mutex)
               : kind == SEMAPHORE ? osSemaphoreNew(1, 0, &as.semaphore)
               : kind == POOL      ? osMemoryPoolNew(1, 1, &as.pool)
                                   : osMessageQueueNew(1, 4, &as.queue);
    assert(!id || (id == block) == (size != 0));
    if (id && (kind == MUTEX || kind == POOL || kind == PUT)) {
        object = id;
        await(0);
        assert(steps_were("k"));
    }
    return id;
}

static const struct {
    const char *(*name)(void *id);
    osStatus_t (*delete)(void *id);
    uint32_t size;
} kinds[] = {
    {osEventFlagsGetName, osEventFlagsDelete, OS_CMSIS_EVENT_FLAGS_CB_SIZE},
    {osMutexGetName, osMutexDelete, OS_CMSIS_MUTEX_CB_SIZE},
    {osSemaphoreGetName, osSemaphoreDelete, OS_CMSIS_SEMAPHORE_CB_SIZE},
    {osMemoryPoolGetName, osMemoryPoolDelete, OS_CMSIS_MEMORY_POOL_CB_SIZE},
    {osMessageQueueGetName, osMessageQueueDelete, OS_CMSIS_MESSAGE_QUEUE_CB_SIZE},
    {osMessageQueueGetName, osMessageQueueDelete, OS_CMSIS_MESSAGE_QUEUE_CB_SIZE},
};

static void try_in_handler(void)
{
    await((void *)0);
    await((void *)1);
    assert(!strcmp(kinds[kind].name(object), "it") && !create(0));
    assert(kinds[kind].delete(object) == osErrorISR);
}

/* Each way for a wait to fail. A pool has only one result for all. */
static void failures(int core)
{
    assert(!create(32));
    object = create(core == 1 ? 0 : kinds[kind].size);
    OK(osThreadJoin(spawn(core, LOW, await, 0)));
    OK(osThreadJoin(spawn(core, LOW, await, 2)));
    osThreadId_t id = start(core, LOW, await, osWaitForever), second;
    OK(osThreadResume(id));
    OK(osThreadJoin(id));
    id = start(core, HIGH, await, 1000);
    OK(osThreadSuspend(id));
    settle();
    step('s');
    OK(osThreadResume(id));
    OK(osThreadJoin(id));
    id = start(core, HIGH, await, osWaitForever);
    OK(osThreadTerminate(id));
    OK(osThreadJoin(id));
    assert(steps_were(kind == POOL ? "nnnsn" : "rttst"));
    in_handler(try_in_handler);
    assert(steps_were(kind == POOL ? "nn" : kind == MUTEX ? "ii" : "rp"));

    assert(kinds[(kind + 3) % KINDS].delete(object) == osErrorParameter);
    id = start(core, LOW, await, osWaitForever);
    second = start(3, HIGH, await, 1000);
    osKernelRestoreLock(core - 1);
    OK(kinds[kind].delete(object));
    osKernelUnlock();
    OK(osThreadJoin(id));
    OK(osThreadJoin(second));
    await(0);
    assert(steps_were(kind == POOL ? "nnn" : "rrp") && !kinds[kind].name(object));
    assert(kinds[kind].delete(object) == osErrorParameter);
    assert(kinds[kind].delete(NULL) == osErrorParameter);
}

/* The waiter's time is up, but the deleter has kept it from finding that out. */
static void delete_under_an_overdue_waiter(void)
{
    kind = SEMAPHORE;
    object = create(OS_CMSIS_SEMAPHORE_CB_SIZE);
    osThreadId_t id = start(1, LOW, await, 1);
    burnFor(OS_MS(1));
    OK(osSemaphoreRelease(object));
    assert(osSemaphoreGetCount(object) == 1);
    OK(osSemaphoreDelete(object));
    memset(object, 0xFF, OS_CMSIS_SEMAPHORE_CB_SIZE);
    OK(osThreadJoin(id));
    assert(steps_were("t") && *(uint32_t *)object == UINT32_MAX);
}

static void await_flags(void *options)
{
    step('0' + (int)osEventFlagsWait(object, 3, (uint32_t)(uintptr_t)options, osWaitForever));
}

static osThreadId_t tester;

static void flags_in_handler(void)
{
    assert(osEventFlagsSet(object, 6) == 6 && osEventFlagsClear(object, 2) == 6);
    assert(osEventFlagsWait(object, 4, 0, 0) == 4 && !osEventFlagsGet(object));
    assert(osThreadFlagsSet(tester, 5) == 5 && !osThreadFlagsGet());
    assert(osThreadFlagsClear(1) == osFlagsErrorISR);
    assert(osThreadFlagsWait(1, 0, 0) == osFlagsErrorISR);
}

static void flags(void)
{
    object = osEventFlagsNew(NULL);
    osThreadId_t watcher = start(1, HIGH + 2, await_flags, osFlagsNoClear);
    osThreadId_t all = start(1, HIGH + 1, await_flags, osFlagsWaitAll);
    osThreadId_t any = start(2, HIGH, await_flags, osFlagsWaitAny);
    OK(osThreadSetPriority(any, osPriorityRealtime));
    assert(osEventFlagsSet(object, 5) == 4);
    OK(osThreadJoin(any));
    assert(steps_were("5") && osThreadGetState(watcher) == osThreadBlocked);
    assert(osEventFlagsSet(object, 1) == 5 && steps_were("5"));
    assert(osEventFlagsSet(object, 2) == 4 && steps_were("7"));
    assert(osEventFlagsClear(object, 4) == 4 && !osEventFlagsGetName(object));
    in_handler(flags_in_handler);
    assert(osEventFlagsSet(object, osFlagsError) == osFlagsErrorParameter);
    assert(osEventFlagsClear(NULL, 1) == osFlagsErrorParameter && !osEventFlagsGet(NULL));
    OK(osThreadJoin(watcher));
    OK(osThreadJoin(all));
    OK(osEventFlagsDelete(object));

    assert(osThreadFlagsWait(3, osFlagsWaitAll, 0) == osFlagsErrorResource);
    assert(osThreadFlagsWait(2, 0, 1) == osFlagsErrorTimeout);
    assert(osThreadFlagsWait(3, osFlagsNoClear, 0) == 5 && osThreadFlagsWait(3, 0, 0) == 5);
    assert(osThreadFlagsGet() == 4 && osThreadFlagsClear(4) == 4 && !osThreadFlagsGet());
    assert(osThreadFlagsSet(NULL, 1) == osFlagsErrorParameter);
    assert(osThreadFlagsWait(osFlagsError, 0, 0) == osFlagsErrorParameter);
    assert(osThreadFlagsClear(osFlagsError) == osFlagsErrorParameter);
}

static void hold(void *times)
{
    for (uintptr_t count = 0; count < (uintptr_t)times; count++)
        OK(osMutexAcquire(object, osWaitForever));
    osThreadFlagsWait(1, 0, osWaitForever);
}

static void mutexes(int core)
{
    kind = MUTEX;
    object = osMutexNew(&(osMutexAttr_t){.attr_bits = osMutexRecursive | osMutexRobust});
    osThreadId_t owner = start(core, LOW, hold, 3), heir = start(3, HIGH, hold, 1);
    assert(osMutexGetOwner(object) == owner && osMutexRelease(object) == osErrorResource);
    assert(osThreadGetPriority(owner) == osPriorityHigh);
    OK(osThreadSuspend(owner));
    OK(osThreadTerminate(owner));
    assert(osMutexGetOwner(object) == heir);
    osThreadFlagsSet(heir, 1); /* and it returns with the mutex */
    OK(osMutexAcquire(object, 5));
    OK(osMutexAcquire(object, 0));
    OK(osMutexRelease(object));
    assert(osMutexGetOwner(object) == tester);
    OK(osMutexRelease(object));
    assert(!osMutexGetOwner(object) && osMutexRelease(object) == osErrorResource);
    OK(osThreadJoin(owner));
    OK(osThreadJoin(heir));

    /* A deletion takes it from its owner, with what that has inherited. */
    owner = start(core, LOW, hold, 1);
    heir = start(3, HIGH, await, osWaitForever);
    OK(osMutexDelete(object));
    OK(osThreadJoin(heir));
    settle();
    assert(steps_were("r") && osThreadGetPriority(owner) == osPriorityLow);
    OK(osThreadTerminate(owner));
    OK(osThreadJoin(owner));

    /* One that is not robust stays locked. */
    object = osMutexNew(NULL);
    OK(osMutexAcquire(object, 0));
    assert(osMutexAcquire(object, 0) == osErrorResource);
    assert(osMutexAcquire(object, 1) == osErrorTimeout);
    OK(osMutexRelease(object));
    owner = start(core, LOW, hold, 1);
    heir = start(3, HIGH, await, 3);
    osThreadId_t patient = start(1, LOW, await, osWaitForever);
    OK(osThreadTerminate(owner));
    OK(osThreadJoin(owner));
    OK(osThreadJoin(heir));
    assert(steps_were("t") && !osMutexGetOwner(object));
    assert(osMutexAcquire(object, 0) == osErrorResource);
    assert(osMutexAcquire(object, 2) == osErrorTimeout);
    OK(osMutexDelete(object));
    OK(osThreadJoin(patient));
    assert(steps_were("r"));
}

static void take_token(void *letter)
{
    OK(osSemaphoreAcquire(object, osWaitForever));
    step((int)(uintptr_t)letter);
}

static void release_token(void)
{
    OK(osSemaphoreRelease(object));
}

static void semaphores(void)
{
    assert(!osSemaphoreNew(0, 0, NULL) && !osSemaphoreNew(1, 2, NULL));
    object = osSemaphoreNew(2, 1, NULL);
    in_handler(release_token);
    assert(osSemaphoreRelease(object) == osErrorResource && osSemaphoreGetCount(object) == 2);
    OK(osSemaphoreAcquire(object, 0));
    OK(osSemaphoreAcquire(object, osWaitForever));
    osThreadId_t ids[] = {start(2, LOW, take_token, 'l'), start(1, HIGH, take_token, 'a'),
                          start(3, HIGH, take_token, 'b')};
    for (int index = 0; index < 3; index++) {
        in_handler(release_token);
        assert(!osSemaphoreGetCount(object));
        OK(osThreadJoin(ids[(index + 1) % 3]));
    }
    assert(steps_were("abl") && osSemaphoreRelease(NULL) == osErrorParameter);
    OK(osSemaphoreDelete(object));
}

static void *handed;

static void take_block(void *unused)
{
    (void)unused;
    handed = osMemoryPoolAlloc(object, osWaitForever);
}

static void pools(void)
{
    static uint32_t room[OS_CMSIS_MEMORY_POOL_SIZE(3, 5) / 4];
    osMemoryPoolAttr_t attr = {.mp_mem = room, .mp_size = sizeof room};
    assert(!osMemoryPoolNew(4, 5, &attr) && !osMemoryPoolNew(0, 1, NULL));
    assert(!osMemoryPoolNew(1, 0, NULL) && !osMemoryPoolNew(1 << 16, 1 << 16, NULL));
    object = osMemoryPoolNew(3, 5, &attr);
    assert(osMemoryPoolGetCapacity(object) == 3 && osMemoryPoolGetBlockSize(object) == 5);
    assert(osMemoryPoolFree(object, room) == osErrorResource);
    for (uint32_t index = 0; index < 3; index++) {
        assert(osMemoryPoolGetCount(object) == index && osMemoryPoolGetSpace(object) == 3 - index);
        assert(osMemoryPoolAlloc(object, 0) == &room[2 * index]);
    }
    osThreadId_t id = start(2, LOW, take_block, 0);
    assert(osMemoryPoolFree(object, &room[1]) == osErrorParameter);
    assert(osMemoryPoolFree(object, &room[6]) == osErrorParameter);
    assert(osMemoryPoolFree(object, NULL) == osErrorParameter);
    OK(osMemoryPoolFree(object, &room[2]));
    OK(osThreadJoin(id));
    assert(handed == &room[2] && !osMemoryPoolGetSpace(object));
    OK(osMemoryPoolFree(object, &room[4]));
    OK(osMemoryPoolFree(object, room));
    assert(osMemoryPoolFree(object, room) == osErrorResource);
    assert(osMemoryPoolAlloc(object, 0) == room && osMemoryPoolAlloc(object, 0) == &room[4]);
    OK(osMemoryPoolDelete(object));
}

/* A message is three letters, of which the second is its priority. */
static void put(void *message)
{
    OK(osMessageQueuePut(object, message, ((uint8_t *)message)[1], osWaitForever));
}

static void get(void *count)
{
    for (uintptr_t done = 0; done < (uintptr_t)count; done++) {
        uint8_t message[4] = {[3] = '.'}, priority;
        OK(osMessageQueueGet(object, message, &priority, osWaitForever));
        assert(priority == message[1] && message[2] == '!' && message[3] == '.');
        step(message[0]);
    }
}

static void queues(uint32_t given)
{
    static uint32_t room[OS_CMSIS_MESSAGE_QUEUE_SIZE(6, 3) / 4 + 1];
    static uint32_t block[OS_CMSIS_MESSAGE_QUEUE_CB_SIZE / 4];
    osMessageQueueAttr_t attr = {NULL, 0, block, sizeof block, given ? room : NULL, given};
    size_t heap = heap_in_use();
    memset(room, 0xEE, sizeof room);
    object = osMessageQueueNew(6, 3, &attr);
    assert((heap_in_use() == heap) == (given == OS_CMSIS_MESSAGE_QUEUE_SIZE(6, 3)));
    assert(osMessageQueueGetCapacity(object) == 6 && osMessageQueueGetMsgSize(object) == 3);
    char *const messages[] = {"e1!", "c5!", "f1!", "a9!", "d5!", "b9!"};
    for (uint32_t index = 0; index < 6; index++) {
        assert(osMessageQueueGetCount(object) == index);
        assert(osMessageQueueGetSpace(object) == 6 - index);
        put(messages[index]);
    }
    osThreadId_t low = start(2, LOW, put, (uintptr_t) "y5!");
    osThreadId_t high = start(1, HIGH, put, (uintptr_t) "x9!");
    get((void *)8);
    assert(steps_were("abxcdyef") && ((uint8_t *)room)[given] == 0xEE);
    OK(osThreadJoin(low));
    OK(osThreadJoin(high));

    low = start(2, LOW, get, 1);
    OK(osMessageQueueReset(object));
    put("g7!");
    assert(!osMessageQueueGetCount(object));
    OK(osThreadJoin(low));
    for (uint32_t index = 0; index < 6; index++)
        put(messages[index]);
    low = start(2, LOW, put, (uintptr_t) "h2!");
    high = start(3, HIGH, put, (uintptr_t) "i1!");
    OK(osMessageQueueReset(object));
    assert(osMessageQueueGetCount(object) == 2);
    get((void *)2);
    assert(steps_were("ghi") && osMessageQueuePut(object, NULL, 0, 0) == osErrorParameter);
    OK(osThreadJoin(low));
    OK(osThreadJoin(high));
    OK(osMessageQueueDelete(object));
    assert(!osMessageQueueNew(1 << 16, 1, NULL) && !osMessageQueueNew(1, 0, NULL));
    assert(!given || !osMessageQueueNew(6, 11, &attr));
}

static osTimerId_t timers[3];

static void ring(void *letter)
{
    assert(getPriority() == osPriorityHigh);
    step((int)(uintptr_t)letter);
    if (letter == (void *)'x')
        OK(osTimerDelete(timers[2]));
}

static void timer_in_handler(void)
{
    assert(osTimerStart(timers[0], 1) == osErrorISR && osTimerStop(timers[0]) == osErrorISR);
    assert(osTimerDelete(timers[0]) == osErrorISR && !osTimerIsRunning(timers[0]));
    assert(!osTimerNew(ring, osTimerOnce, NULL, NULL) && *osTimerGetName(timers[0]) == 'p');
}

static void soft_timers(void)
{
    static uint32_t block[OS_CMSIS_TIMER_CB_SIZE / 4];
    osTimerAttr_t attr = {"periodic", 0, block, sizeof block};
    timers[0] = osTimerNew(ring, osTimerPeriodic, (void *)'p', &attr);
    timers[1] = osTimerNew(ring, osTimerOnce, (void *)'o', NULL);
    timers[2] = osTimerNew(ring, osTimerPeriodic, (void *)'x', NULL);
    assert(!osTimerNew(NULL, osTimerOnce, NULL, NULL) && !osTimerNew(ring, 2, NULL, NULL));
    assert(osTimerStart(timers[0], 0) == osErrorParameter);
    assert(osTimerStop(timers[0]) == osErrorResource);
    OK(osDelay(1));
    OK(osTimerStart(timers[2], 7));
    OK(osTimerStart(timers[0], 3));
    OK(osTimerStart(timers[1], 2));
    in_handler(timer_in_handler);
    for (int tick = 1; tick <= 9; tick++) {
        OK(osDelay(1));
        step('0' + tick);
        if (tick == 1)
            OK(osTimerStart(timers[1], 4)); /* which puts it off */
        assert(osTimerIsRunning(timers[1]) == (tick < 5));
    }
    assert(steps_were("12p34o5p6x78p9") && osTimerStop(timers[2]) == osErrorParameter);
    OK(osTimerStop(timers[0]));
    OK(osTimerStart(timers[1], 1000000));
    OK(osDelay(5));
    assert(steps_were("") && !osTimerIsRunning(timers[0]));
    OK(osTimerDelete(timers[0]));
    OK(osTimerDelete(timers[1])); /* so that it does not keep the run going */
}

static void test(void *unused)
{
    (void)unused;
    size_t heap = heap_in_use();
    for (int core = 1; core <= 2; core++) {
        for (kind = 0; kind < KINDS; kind++)
            failures(core);
        mutexes(core);
    }
    delete_under_an_overdue_waiter();
    flags();
    semaphores();
    pools();
    queues(0);
    queues(6 * 3);
    queues(OS_CMSIS_MESSAGE_QUEUE_SIZE(6, 3));
    soft_timers();
    assert(heap_in_use() == heap);
}

int main(void)
{
    OK(osKernelInitialize());
    tester = osThreadNew(test, NULL, NULL);
    osKernelStart();
    return 1;
}
