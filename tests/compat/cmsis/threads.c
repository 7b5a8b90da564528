/* The kernel's calls, delays, and threads from their creation to their end, on all cores. A native
 * task takes part.
 *
 * prints: done */
#include "check.h"
#include <kernel/control.h>
#include <stdio.h>

enum { LOW = osPriorityLow, HIGH = osPriorityHigh };

static osThreadId_t tester, early, other;
static osSemaphoreId_t constructed;

/* Start-up code may create objects, and use them without waiting. */
__attribute__((constructor)) static void construct(void)
{
    osMutexId_t mutex = osMutexNew(NULL);
    OK(osMutexAcquire(mutex, osWaitForever));
    OK(osMutexRelease(mutex));
    OK(osMutexDelete(mutex));
    constructed = osSemaphoreNew(1, 0, NULL);
    assert(osSemaphoreAcquire(constructed, 5) == osErrorTimeout && !osThreadGetId());
    OK(osSemaphoreRelease(constructed));
}

static void note(void *letter)
{
    step((int)(uintptr_t)letter);
}

static void note_core(void *unused)
{
    (void)unused;
    step('0' + getCoreId());
}

static void delay(void *ticks)
{
    OK(osDelay((uint32_t)(uintptr_t)ticks));
    step('d');
}

static void spin(void *count)
{
    for (;;)
        ++*(volatile uint32_t *)count;
}

static void refuse_in_handler(void)
{
    osThreadId_t ids[1];
    assert(osKernelInitialize() == osErrorISR && osKernelStart() == osErrorISR);
    assert(osKernelLock() == osErrorISR && osKernelUnlock() == osErrorISR);
    assert(osKernelRestoreLock(1) == osErrorISR && !osKernelSuspend());
    assert(osDelay(1) == osErrorISR && osDelayUntil(0) == osErrorISR);
    assert(!osThreadNew(note, NULL, NULL) && osThreadYield() == osErrorISR);
    assert(osThreadGetState(tester) == osThreadError && !osThreadGetAffinityMask(tester));
    assert(osThreadGetPriority(tester) == osPriorityError);
    assert(!osThreadGetStackSize(tester) && !osThreadGetStackSpace(tester));
    assert(!osThreadGetCount() && !osThreadEnumerate(ids, 1));
    assert(osThreadSetPriority(tester, osPriorityLow) == osErrorISR);
    assert(osThreadSetAffinityMask(tester, 1) == osErrorISR);
    osStatus_t (*const calls[])(osThreadId_t) = {osThreadSuspend, osThreadResume, osThreadDetach,
                                                 osThreadJoin, osThreadTerminate};
    for (size_t index = 0; index < sizeof calls / sizeof *calls; index++)
        assert(calls[index](tester) == osErrorISR);
    assert(osThreadGetId() == tester && !strcmp(osThreadGetName(tester), "tester"));
    assert(osKernelGetState() == osKernelRunning);
}

static void kernel(void)
{
    char id[6] = "xxxxx";
    osVersion_t version;
    OK(osKernelGetInfo(&version, id, 4));
    assert(version.api == 20030000 && !memcmp(id, "MC-\0x", 5));
    assert(osKernelInitialize() == osError && osKernelStart() == osError);
    in_handler(refuse_in_handler);
    uint32_t saved = enterCritical();
    refuse_in_handler();
    exitCritical(saved);

    assert(osKernelLock() == 0);
    assert(osKernelLock() == 1 && osKernelGetState() == osKernelLocked);
    other = spawn(1, HIGH, note, 'h');
    assert(osDelay(1) == osError && osThreadJoin(other) == osErrorResource);
    assert(osThreadSuspend(tester) == osErrorResource && osThreadYield() == osOK);
    assert(osThreadFlagsWait(1, 0, osWaitForever) == osFlagsErrorTimeout);
    step('l');
    assert(osKernelUnlock() == 1 && steps_were("lh") && osKernelUnlock() == 0);
    assert(osKernelRestoreLock(1) == 1 && osKernelRestoreLock(0) == 0);
    assert(osKernelRestoreLock(2) == osError);
    OK(osThreadJoin(other));

    assert(osKernelSuspend() == osWaitForever && osKernelGetState() == osKernelSuspended);
    assert(!osKernelSuspend() && osKernelLock() == osError);
    osKernelResume(0);
    OK(osDelay(1));
    uint32_t tick = osKernelGetTickCount();
    other = spawn(1, HIGH, delay, 7);
    assert(osKernelSuspend() == 7);
    osKernelResume(7);
    assert(steps_were("d") && osKernelGetTickCount() == tick + 7);
    OK(osThreadJoin(other));
}

static void ticks(void)
{
    assert(osKernelGetTickFreq() == 1000 && osKernelGetSysTimerFreq() == SOC_CLOCK_HZ);
    uint32_t tick = osKernelGetTickCount();
    assert(osDelay(0) == osErrorParameter && osDelayUntil(tick) == osErrorParameter);
    assert(osDelayUntil(tick - 1) == osErrorParameter);
    /* These take the time past 32 bits. */
    for (uint32_t ahead = 3; ahead < 30000; ahead *= 9) {
        OK(osDelayUntil(tick += ahead));
        uint32_t count = osKernelGetSysTimerCount();
        Time_t now = getTime();
        assert(now - tick * OS_MS(1) < OS_US(20) && osKernelGetTickCount() == tick);
        assert((uint32_t)(now * (SOC_CLOCK_HZ / 1000000) / 1000) - count + 8 <
               (BOARD_NS_PER_TICK == 1 ? 64 : 256));
    }
    sleepUntil(++tick * OS_MS(1) - OS_US(30));
    assert(osKernelGetTickCount() == tick - 1);
    OK(osDelay(1));
    assert(osKernelGetTickCount() == tick);
}

static void exit_early(void *unused)
{
    (void)unused;
    osKernelLock();
    osThreadExit();
}

static void join_other(void *unused)
{
    (void)unused;
    step(osThreadJoin(other) == osErrorResource ? 'r' : 'j');
}

static void lives(void)
{
    size_t heap = heap_in_use();
    uint32_t count = osThreadGetCount();
    for (int core = 1; core <= 2; core++) {
        osThreadId_t id = start(core, LOW, delay, osWaitForever), ids[8];
        assert(osThreadGetState(id) == osThreadBlocked && !osThreadGetName(id));
        assert(osThreadEnumerate(ids, 8) == count + 1 && ids[count] == id);
        assert(osThreadEnumerate(ids, 1) == 1 && osThreadGetCount() == count + 1);
        assert(osThreadGetStackSize(id) == 256 && osThreadGetStackSpace(id) - 16 < 200);
        OK(osThreadTerminate(id));
        assert(osThreadGetState(id) == osThreadTerminated && osThreadGetCount() == count);
        assert(osThreadTerminate(id) == osErrorResource && osThreadResume(id) == osErrorResource);
        assert(osThreadFlagsSet(id, 1) == osFlagsErrorResource);
        OK(osThreadJoin(id));
        assert(osThreadGetState(id) == osThreadError && osThreadJoin(id) == osErrorParameter);

        id = spawn(core, LOW, delay, 1);
        OK(osThreadDetach(id));
        assert(osThreadDetach(id) == osErrorResource && osThreadJoin(id) == osErrorResource);
        OK(osDelay(3));
        assert(steps_were("d") && osThreadGetState(id) == osThreadError);
        OK(osThreadDetach(start(core, LOW, exit_early, 0)));

        other = start(3, LOW, delay, osWaitForever);
        id = start(core, LOW, join_other, 0);
        OK(osThreadResume(id));
        OK(osThreadJoin(id));
        id = start(core, LOW, join_other, 0);
        OK(osThreadTerminate(other));
        OK(osThreadJoin(id));
        assert(steps_were("rj"));
    }
    assert(heap_in_use() == heap && osThreadJoin(tester) == osErrorResource);
    assert(osThreadJoin(constructed) == osErrorParameter && !osThreadGetName(NULL));
}

static void own_memory(void)
{
    static uint32_t block[OS_CMSIS_THREAD_CB_SIZE / 4], stack[80];
    size_t heap = heap_in_use();
    for (int given = 1; given <= 3; given++) {
        osThreadAttr_t attr = {.attr_bits = osThreadJoinable, .stack_size = sizeof stack};
        attr.cb_mem = given & 1 ? block : NULL;
        attr.cb_size = given & 1 ? sizeof block : 0;
        attr.stack_mem = given & 2 ? stack : NULL;
        osThreadId_t id = osThreadNew(delay, (void *)1, &attr);
        assert((id == block) == (given & 1) && (heap_in_use() == heap) == (given == 3));
        OK(osThreadJoin(id));
        assert(steps_were("d") && heap_in_use() == heap && osThreadGetState(id) == osThreadError);
    }
    const osThreadAttr_t refused[] = {{.cb_mem = block, .cb_size = 68},
                                      {.cb_mem = (char *)block + 1, .cb_size = 1000},
                                      {.cb_size = sizeof block},
                                      {.stack_mem = stack, .stack_size = 64},
                                      {.stack_mem = stack},
                                      {.stack_size = UINT32_MAX},
                                      {.stack_size = 1 << 24},
                                      {.priority = osPriorityISR + 1},
                                      {.attr_bits = osThreadZone_Valid},
                                      {.affinity_mask = osThreadProcessor(OS_CORES)}};
    for (size_t index = 0; index < sizeof refused / sizeof *refused; index++)
        assert(!osThreadNew(note, NULL, &refused[index]));
    assert(!osThreadNew(NULL, NULL, NULL));
}

static void scheduling(void)
{
    osThreadId_t id = spawn(1, osPriorityNormal, note, 'e');
    assert(osThreadGetState(id) == osThreadReady && osThreadResume(id) == osErrorResource);
    step('y');
    OK(osThreadYield());
    OK(osThreadJoin(id));
    id = spawn(1, LOW, note, 'h');
    assert(osThreadSetPriority(id, osPriorityNone) == osErrorParameter);
    OK(osThreadSetPriority(id, osPriorityHigh));
    assert(steps_were("yeh") && osThreadGetPriority(id) == osPriorityError);
    OK(osThreadJoin(id));

    static volatile uint32_t counts[2];
    id = spawn(2, LOW, spin, (uintptr_t)&counts[0]);
    other = start(2, LOW, spin, (uintptr_t)&counts[1]);
    assert(osThreadGetState(id) == osThreadRunning && counts[0] && !counts[1]);
    OK(osDelay(6)); /* past a time slice */
    assert(osThreadGetState(id) == osThreadReady && counts[1]);
    OK(osThreadTerminate(id));
    OK(osThreadSuspend(other));
    uint32_t count = counts[1];
    settle();
    assert(osThreadGetState(other) == osThreadBlocked && counts[1] == count);
    OK(osThreadResume(other));
    settle();
    assert(counts[1] != count);
    OK(osThreadTerminate(other));
    OK(osThreadDetach(id));
    OK(osThreadDetach(other));

    for (int round = 0; round < 4; round++) { /* on either core, with the kernel locked or not */
        id = start(1 + round % 2, HIGH, delay, osWaitForever);
        osKernelRestoreLock(round / 2);
        OK(osThreadSuspend(id));
        osKernelUnlock();
        settle();
        step('s');
        OK(osThreadResume(id));
        OK(osThreadJoin(id));
        assert(steps_were("sd"));
    }
}

static void wander(void *unused)
{
    (void)unused;
    osMutexId_t mutex = osMutexNew(NULL);
    volatile float seed = 3;
    float kept = seed * seed; /* in a register of the FPU, if there is one */
    OK(osThreadSetAffinityMask(osThreadGetId(), osThreadProcessor(2)));
    assert(kept == 9);
    note_core(NULL);
    OK(osMutexAcquire(mutex, 0));
    OK(osThreadSetAffinityMask(osThreadGetId(), osThreadProcessor(3)));
    note_core(NULL);
    OK(osMutexRelease(mutex));
    note_core(NULL);
    assert(osThreadFlagsWait(1, 0, osWaitForever) == 1);
    note_core(NULL);
    OK(osMutexDelete(mutex));
}

static volatile uint32_t rounds[2];

static void compute(void *index)
{
    for (;;)
        rounds[(uintptr_t)index]++;
}

/* They move though they never wait, and take turns on their new core. */
static void move_computing_threads(void)
{
    osThreadId_t ids[] = {start(1, LOW, compute, 0), start(1, LOW, compute, 1)};
    OK(osDelay(6));
    uint32_t count = osThreadGetCount();
    for (int index = 0; index < 2; index++)
        OK(osThreadSetAffinityMask(ids[index], osThreadProcessor(1)));
    OK(osDelay(2));
    uint32_t first = rounds[0], second = rounds[1];
    Time_t end = getTimeAfter(OS_MS(11));
    while (rounds[0] == first || rounds[1] == second)
        assert(getTime() < end);
    assert(osThreadGetCount() == count);
    for (int index = 0; index < 2; index++) { /* the mover outlives this one */
        OK(osThreadSetAffinityMask(ids[index], osThreadProcessor(0)));
        OK(osThreadTerminate(ids[index]));
        OK(osThreadJoin(ids[index]));
    }
    OK(osDelay(2));
    assert(osThreadGetCount() == count - 2);
}

static void affinity(void)
{
    move_computing_threads();
    osThreadId_t id = start(1, LOW, wander, 0);
    assert(osThreadGetAffinityMask(id) == 8 && !osThreadGetAffinityMask(tester));
    assert(osThreadSetAffinityMask(id, osThreadProcessor(OS_CORES)) == osErrorParameter);
    OK(osThreadSetAffinityMask(id, osThreadProcessor(1)));
    assert(!osThreadFlagsSet(id, 1));
    OK(osThreadJoin(id));
    assert(steps_were("3342"));

    /* Of the cores in its mask, a thread gets the one with the fewest. */
    osThreadAttr_t any = {.attr_bits = osThreadJoinable, .affinity_mask = 7};
    other = start(2, LOW, delay, osWaitForever);
    OK(osThreadJoin(osThreadNew(note_core, NULL, &any)));
    OK(osThreadTerminate(other));
    assert(steps_were("3"));
}

OS_TASK(native, OS_CORES, 256, 100);

OS_TASKENTRY(native)
{
    assert(osThreadGetId() == getCurrentTask());
    assert(osThreadFlagsWait(4, 0, osWaitForever) == 4);
    OK(osSemaphoreAcquire(constructed, 0));
    osThreadFlagsSet(tester, 2);
    OK(osDelay(osWaitForever));
}

static void note_interrupted(void)
{
    other = osThreadGetId();
}

static void interrupt_core_1(void *unused)
{
    (void)unused;
    settle();
    raiseInterrupt(1);
}

static void with_a_native_task(void)
{
    osThreadId_t id = findTask("native");
    assert(!strcmp(osThreadGetName(id), "native") && osThreadGetStackSize(id) == 1024);
    assert(osThreadGetPriority(id) == osPriorityISR &&
           osThreadGetAffinityMask(id) == osThreadProcessor(OS_CORES - 1));
    assert(osThreadSetAffinityMask(id, 1) == osErrorResource);
    assert(osThreadJoin(id) == osErrorResource && !osThreadFlagsSet(id, 4));
    assert(osThreadFlagsWait(2, 0, 5) == 2);
    OK(osThreadTerminate(id));
    assert(osThreadGetState(id) == osThreadTerminated);

    handler_work = note_interrupted;
    id = spawn(2, LOW, interrupt_core_1, 0);
    OK(osThreadJoin(id));
    assert(!strcmp(osThreadGetName(other), "idle") && osThreadTerminate(other) == osErrorResource);
}

static void test(void *unused)
{
    (void)unused;
    settle();
    assert(steps_were("abc"));
    OK(osThreadResume(early));
    OK(osThreadJoin(early));
    assert(steps_were(OS_CORES > 2 ? "3" : "1"));
    kernel();
    ticks();
    lives();
    own_memory();
    scheduling();
    if (OS_CORES >= 4)
        affinity();
    with_a_native_task();
    puts("done"); /* and the run ends with its last thread */
}

/* No thread runs before the start, on any core, even if `main` waits. */
int main(void)
{
    assert(osKernelGetState() == osKernelInactive && osKernelStart() == osError);
    OK(osKernelInitialize());
    assert(osKernelGetState() == osKernelReady && osKernelLock() == osError);
    tester = osThreadNew(test, NULL, &(osThreadAttr_t){.name = "tester"});
    OK(osThreadDetach(spawn(1, LOW, note, 'a')));
    early = start(2, HIGH, note_core, 0);
    OK(osThreadDetach(spawn(1, LOW, note, 'b')));
    OK(osThreadDetach(spawn(1, LOW, note, 'c')));
    assert(osThreadGetState(early) == osThreadReady && osDelay(1) == osError && steps_were(""));
    OK(osThreadSetAffinityMask(early, osThreadProcessor(2 % OS_CORES)));
    OK(osThreadSuspend(early));
    osKernelStart();
    return 1;
}
