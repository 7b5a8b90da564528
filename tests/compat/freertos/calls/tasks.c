/* Tasks, time, critical sections, affinity and the heap. */
#include "check.h"
#include <kernel/control.h>

static void note(void *letter)
{
    step((int)(uintptr_t)letter);
}

static void note_each_resume(void *letter)
{
    for (;;) {
        vTaskSuspend(NULL);
        note(letter);
    }
}

static void sleep_long(void *letter)
{
    vTaskDelay(1000);
    note(letter);
}

static void spin(void *counter)
{
    for (;;)
        ++*(volatile uint32_t *)counter;
}

static BaseType_t add_one(void *number)
{
    return *(BaseType_t *)number + 1;
}

static TaskHandle_t target;

static void resume_target(BaseType_t *woken)
{
    assert(!strcmp(pcTaskGetName(xTaskGetCurrentTaskHandle()), "tester"));
    assert(uxTaskPriorityGetFromISR(NULL) == TESTER &&
           uxTaskBasePriorityGetFromISR(target) == HIGH);
    *woken = xTaskResumeFromISR(target);
}

static void check_lives(void)
{
    spawn(1, HIGH, note, (void *)'h');
    TaskHandle_t low = spawn(1, LOW, note, (void *)'l');
    spawn(1, TESTER, note, (void *)'e');
    step('t');
    taskYIELD();
    assert(steps_were("hte") && eTaskGetState(low) == eReady);
    vTaskPrioritySet(low, HIGH);
    assert(steps_were("l"));

    static StaticTask_t memory, *found_memory;
    static StackType_t stack[128], *found_stack;
    for (int core = 0; core < 2; core++) { /* the memory is free as soon as the task is deleted */
        TaskHandle_t task =
            core ? xTaskCreateStaticAffinitySet(sleep_long, "a name that is too long", 128, NULL,
                                                HIGH, stack, &memory, 2)
                 : xTaskCreateStatic(sleep_long, "a name that is too long", 128, NULL, HIGH, stack,
                                     &memory);
        vTaskDelay(2);
        assert(xTaskGetHandle("a name that is ") == task && eTaskGetState(task) == eBlocked);
        assert(xTaskGetStaticBuffers(task, &found_stack, &found_memory));
        assert(found_stack == stack && found_memory == &memory && uxTaskGetNumberOfTasks() == 4);
        UBaseType_t unused = uxTaskGetStackHighWaterMark(task);
        assert(unused > 20 && unused < 110 && unused == uxTaskGetStackHighWaterMark2(task));
        vTaskDelete(task);
        assert(eTaskGetState(task) == eDeleted && !xTaskGetHandle("a name that is "));
    }
    assert(!xTaskGetStaticBuffers(NULL, &found_stack, &found_memory));
    assert(xTaskCreate(note, "", 1 << 20, NULL, 1, NULL) == errCOULD_NOT_ALLOCATE_REQUIRED_MEMORY);
}

static void check_control(void)
{
    target = spawn(1, HIGH, note_each_resume, (void *)'r');
    assert(eTaskGetState(target) == eSuspended && !xTaskAbortDelay(target));
    vTaskResume(target);
    assert(in_handler(resume_target) && steps_were("rr"));
    spawn(1, TESTER, note, (void *)'e'); /* a task that wakes a higher one ends its turn */
    vTaskResume(target);
    assert(steps_were("re"));
    vTaskPrioritySet(target, configMAX_PRIORITIES + 5);
    assert(uxTaskPriorityGet(target) == configMAX_PRIORITIES - 1);
    vTaskDelete(target);

    for (int core = 1; core <= 2; core++) { /* an abort ends a delay, and so does a suspension */
        TaskHandle_t first = spawn(core, HIGH, sleep_long, (void *)'a');
        TaskHandle_t second = spawn(core, HIGH, sleep_long, (void *)'s');
        vTaskDelay(2);
        vTaskSuspend(second);
        assert(xTaskAbortDelay(first) && eTaskGetState(second) == eSuspended);
        vTaskDelay(2);
        step('t');
        vTaskResume(second);
        vTaskDelay(2);
        assert(steps_were("ats"));
    }

    spawn(1, LOW, note, (void *)'l'); /* a task whose priority falls goes behind its new equals */
    vTaskPrioritySet(NULL, LOW);
    assert(steps_were("l") && uxTaskBasePriorityGet(NULL) == LOW);
    vTaskPrioritySet(NULL, TESTER);
}

static void check_descriptions(void)
{
    TaskHandle_t self = xTaskGetCurrentTaskHandle(), idle = xTaskGetIdleTaskHandle();
    assert(!strcmp(pcTaskGetName(NULL), "tester") && eTaskGetState(self) == eRunning);
    assert(xTaskGetHandle("IDLE") == idle && eTaskGetState(idle) == eReady);
    assert(xTaskGetCurrentTaskHandleForCore(0) == self && portGET_CORE_ID() == 0);
    assert(xTaskGetCurrentTaskHandleForCore(OS_CORES - 1) ==
           xTaskGetIdleTaskHandleForCore(OS_CORES - 1));

    TaskStatus_t list[3], own;
    vTaskGetInfo(NULL, &own, pdTRUE, eInvalid);
    assert(own.xHandle == self && own.uxBasePriority == TESTER && own.eCurrentState == eRunning);
    assert(uxTaskGetSystemState(list, 2, NULL) == 0 && uxTaskGetSystemState(list, 3, NULL) == 3);
    assert(list[0].xHandle == xTimerGetTimerDaemonTaskHandle() && list[2].uxCurrentPriority == 0);
    assert(list[1].xTaskNumber == own.xTaskNumber && list[0].eCurrentState == eBlocked);
    static char text[160];
    vTaskListTasks(text, 8);
    assert(!strcmp(text, "Tmr Svc"));
    vTaskList(text);
    assert(strstr(text, "\r\ntester         \tX\t5\t") && strstr(text, "IDLE           \tR\t0\t"));

    BaseType_t number = 41;
    vTaskSetThreadLocalStoragePointer(idle, 3, &number);
    assert(pvTaskGetThreadLocalStoragePointer(idle, 3) == &number);
    assert(!pvTaskGetThreadLocalStoragePointer(NULL, 3) &&
           !pvTaskGetThreadLocalStoragePointer(idle, 4));
    assert(!xTaskCallApplicationTaskHook(NULL, &number));
    vTaskSetApplicationTaskTag(NULL, add_one);
    assert(xTaskGetApplicationTaskTag(self) == add_one &&
           xTaskCallApplicationTaskHook(self, &number) == 42);
    vTaskSetTaskNumber(self, 7);
    assert(uxTaskGetTaskNumber(self) == 7 && uxTaskGetTaskNumber(idle) == 0);
}

static void check_lists(void)
{
    List_t list;
    ListItem_t items[4];
    vListInitialise(&list);
    assert(listLIST_IS_EMPTY(&list) && listLIST_IS_INITIALISED(&list));
    for (int index = 0; index < 4; index++) {
        vListInitialiseItem(&items[index]);
        listSET_LIST_ITEM_OWNER(&items[index], &"abcd"[index]);
        listSET_LIST_ITEM_VALUE(&items[index], index == 1 ? 1 : 5);
        (index < 3 ? vListInsert : vListInsertEnd)(&list, &items[index]);
    }
    for (int turn = 0; turn < 6; turn++) {
        const char *owner;
        listGET_OWNER_OF_NEXT_ENTRY(owner, &list);
        step(*owner);
        if (turn == 1)
            assert(uxListRemove(&items[0]) == 3 && !listIS_CONTAINED_WITHIN(&list, &items[0]));
    }
    assert(steps_were("bacdbc") && listGET_ITEM_VALUE_OF_HEAD_ENTRY(&list) == 1);
}

/* A native task answers each notification with its count. */
OS_TASK(native, 2, 128, 3);

OS_TASKENTRY(native)
{
    for (uint32_t count = 1;; count++) {
        uint32_t asker;
        xTaskNotifyWait(0, 0, &asker, portMAX_DELAY);
        xTaskNotify((TaskHandle_t)asker, count, eSetValueWithOverwrite);
    }
}

void test_tasks(void)
{
    check_lives();
    check_control();
    vTaskDelay(2);
    check_descriptions();
    check_lists();
    TaskHandle_t native = xTaskGetHandle("native");
    assert(native == (TaskHandle_t)findTask("native") && vTaskCoreAffinityGet(native) == 2);
    xTaskNotify(native, (uint32_t)xTaskGetCurrentTaskHandle(), eSetValueWithOverwrite);
    assert(ulTaskNotifyTake(pdTRUE, 2) == 1);
}

static void sleep_and_note(void *ticks)
{
    vTaskDelay((TickType_t)ticks);
    step('w');
}

void test_time(void)
{
    TIMES_OUT((vTaskDelay(3), 0), 3);
    Time_t tick_began = getTime();
    TickType_t last = xTaskGetTickCount(), first = last;
    burnFor(TICK_NS / 2);
    assert(xTaskDelayUntil(&last, 2) && last == first + 2 && xTaskGetTickCountFromISR() == last);
    assert(getTime() - tick_began + OS_US(20) - 2 * TICK_NS < OS_US(40));
    vTaskDelay(2);
    assert(!xTaskDelayUntil(&last, 2) && last == first + 4);
    vTaskDelayUntil(&last, 1);
    assert(xTaskGetTickCount() == first + 5 && pdTICKS_TO_MS(pdMS_TO_TICKS(7)) == 7);

    TimeOut_t since;
    TickType_t left = 5, for_ever = portMAX_DELAY;
    vTaskSetTimeOutState(&since);
    vTaskDelay(2);
    assert(!xTaskCheckForTimeOut(&since, &left) && left == 3);
    vTaskDelay(3);
    assert(xTaskCheckForTimeOut(&since, &left) && !left &&
           !xTaskCheckForTimeOut(&since, &for_ever));

    spawn(1, HIGH, sleep_and_note, (void *)100);
    spawn(1, HIGH, sleep_and_note, (void *)103);
    first = xTaskGetTickCount();
    xTaskCatchUpTicks(100);
    assert(steps_were("w") && xTaskGetTickCount() == first + 100);
    vTaskDelay(3);
    assert(steps_were("w"));

    static volatile uint32_t counts[2]; /* equals take turns */
    TaskHandle_t one = spawn(1, LOW, spin, (void *)&counts[0]),
                 other = spawn(1, LOW, spin, (void *)&counts[1]);
    vTaskDelay(4);
    assert(counts[0] > counts[1] * 3 / 4 && counts[1] > counts[0] * 3 / 4);
    vTaskDelete(one);
    vTaskPrioritySet(NULL, LOW); /* a yield gives away the rest of a turn, and no more */
    Time_t turn_began = getTime();
    burnFor(TICK_NS / 2);
    taskYIELD();
    assert(getTime() - turn_began < TICK_NS + OS_US(50));
    vTaskPrioritySet(NULL, TESTER);
    vTaskDelete(other);
}

static volatile uint32_t total;

static void add_slowly(void)
{
    uint32_t before = total;
    burnFor(CYCLES(20));
    total = before + 1;
}

static void add_in_handler(BaseType_t *woken)
{
    (void)woken;
    UBaseType_t saved = taskENTER_CRITICAL_FROM_ISR();
    add_slowly();
    taskEXIT_CRITICAL_FROM_ISR(saved);
}

/* Each way of nesting excludes each other, on all cores. */
static void add_in_sections(void *done)
{
    for (int round = 0; round < 30; round++) {
        int way = (round + portGET_CORE_ID()) % 3;
        if (way == 0)
            vTaskSuspendAll();
        taskENTER_CRITICAL();
        if (way == 1)
            vTaskSuspendAll();
        add_slowly();
        taskEXIT_CRITICAL();
        if (way != 2)
            xTaskResumeAll();
    }
    xSemaphoreGive(done);
}

static void add_while_suspended(void *done)
{
    for (int round = 0; round < 30; round++) {
        vTaskSuspendAll();
        add_slowly();
        xTaskResumeAll();
    }
    xSemaphoreGive(done);
}

static void end_in_section(void *unused)
{
    (void)unused;
    taskENTER_CRITICAL();
    spawn(1, TOP, note, (void *)'n');
    vTaskDelete(NULL);
    step('d');
    taskEXIT_CRITICAL();
    step('!');
}

static void take_and_note(void *semaphore)
{
    assert(xSemaphoreTake(semaphore, uxTaskPriorityGet(NULL) == TOP ? portMAX_DELAY : 1000));
    step(uxTaskPriorityGet(NULL) == TOP ? 'T' : 'h');
}

/* A waiter that is suspended or deleted in a section has left its object at once. */
static void check_waiters_in_sections(void)
{
    SemaphoreHandle_t semaphore = xSemaphoreCreateBinary();
    TaskHandle_t top = spawn(1, TOP, take_and_note, semaphore);
    spawn(1, HIGH, take_and_note, semaphore);
    taskENTER_CRITICAL();
    vTaskSuspend(top);
    xSemaphoreGive(semaphore);
    taskEXIT_CRITICAL();
    vTaskDelay(1);
    assert(steps_were("h"));
    vTaskResume(top);
    xSemaphoreGive(semaphore);
    assert(steps_were("T"));

    top = spawn(1, TOP, take_and_note, semaphore);
    TaskHandle_t high = spawn(1, HIGH, take_and_note, semaphore);
    vTaskSuspendAll();
    vTaskDelete(high);
    vTaskDelete(top);
    vSemaphoreDelete(semaphore);
    uint8_t *reused = memset(pvPortMalloc(sizeof(StaticQueue_t)), 0xFF, sizeof(StaticQueue_t));
    xTaskResumeAll();
    vTaskDelay(1);
    assert(steps_were("") && reused[0] == 0xFF && !memcmp(reused, reused + 1, 15));
    vPortFree(reused);
}

void test_sections(void)
{
    check_waiters_in_sections();
    vTaskSuspendAll();
    vTaskSuspendAll();
    spawn(1, HIGH, note, (void *)'h');
    assert(xTaskGetSchedulerState() == taskSCHEDULER_SUSPENDED && !xTaskResumeAll());
    step('t');
    assert(xTaskResumeAll() && steps_were("th"));

    TaskHandle_t low = spawn(1, LOW, note, (void *)'e');
    taskENTER_CRITICAL();
    taskENTER_CRITICAL();
    vTaskPrioritySet(low, TESTER);
    assert(uxTaskPriorityGet(low) == TESTER);
    taskYIELD();
    taskEXIT_CRITICAL();
    printf("printing in a critical section, and ");
    step('t');
    taskEXIT_CRITICAL();
    assert(steps_were("te"));
    taskDISABLE_INTERRUPTS();
    spawn(1, HIGH, note, (void *)'h');
    step('t');
    taskENABLE_INTERRUPTS();
    assert(steps_were("th"));
    spawn(1, HIGH, end_in_section, NULL);
    assert(steps_were("dn"));

    SemaphoreHandle_t done = xSemaphoreCreateCounting(3, 0);
    for (int suspends = 0; suspends < 2; suspends++) {
        total = 0;
        for (int core = 2; core <= 4; core++)
            spawn(core, LOW, suspends ? add_while_suspended : add_in_sections, done);
        for (int round = 0; round < 30 && !suspends; round++)
            in_handler(add_in_handler);
        for (int core = 2; core <= 4; core++)
            assert(xSemaphoreTake(done, 100));
        assert(total == (suspends ? 90 : 120));
    }
    vSemaphoreDelete(done);
}

static void note_core(void)
{
    step('1' + portGET_CORE_ID());
}

static void tour(void *unused)
{
    (void)unused;
    volatile float kept = 1.5F;
    float number = kept * 2;
    for (int core = 1; core <= 4; core++) {
        vTaskCoreAffinitySet(NULL, 1U << core % 4);
        note_core();
    }
    assert(number * kept == 4.5F);
}

static void note_core_after(void *semaphore)
{
    if (semaphore)
        assert(xSemaphoreTake(semaphore, 50));
    note_core();
}

static void await_bit(void *group)
{
    assert(xEventGroupWaitBits(group, 1, pdTRUE, pdTRUE, portMAX_DELAY) == 1);
    note_core();
}

static void move_with_mutex(void *mutex)
{
    xSemaphoreTake(mutex, 0);
    vTaskCoreAffinitySet(NULL, 4);
    note_core();
    xSemaphoreGive(mutex);
    vTaskDelay(3);
    note_core();
}

static bool is_on(TaskHandle_t task, int core)
{
    return xTaskGetCurrentTaskHandleForCore(core - 1) == task;
}

void test_affinity(void)
{
    assert(vTaskCoreAffinityGet(NULL) == tskNO_AFFINITY);
    spawn(1, HIGH, tour, NULL);
    vTaskDelay(2);
    assert(steps_were("2341"));

    vTaskCoreAffinitySet(spawn(1, LOW, note_core_after, NULL), 0xC); /* one that has not begun */
    burnFor(TICK_NS / 4);
    assert(steps_were("3"));

    SemaphoreHandle_t semaphore = xSemaphoreCreateBinary(), mutex = xSemaphoreCreateMutex();
    EventGroupHandle_t group = xEventGroupCreate();
    TaskHandle_t taker = spawn(2, HIGH, note_core_after, semaphore),
                 waiter = spawn(1, HIGH, await_bit, group);
    vTaskDelay(2);
    vTaskCoreAffinitySet(taker, 8);
    vTaskCoreAffinitySet(waiter, 2);
    xSemaphoreGive(semaphore);
    vTaskDelay(2);
    xEventGroupSetBits(group, 1);
    vTaskDelay(2);
    assert(steps_were("42"));

    static volatile uint32_t count;
    TaskHandle_t busy = spawn(2, LOW, spin, (void *)&count);
    vTaskDelay(2);
    vTaskCoreAffinitySet(busy, 6); /* which has its present core */
    assert(is_on(busy, 2) && vTaskCoreAffinityGet(busy) == 6);
    vTaskCoreAffinitySet(busy, 4);
    burnFor(OS_US(50));
    assert(is_on(busy, 3) && eTaskGetState(busy) == eRunning);
    vTaskSuspend(busy);
    uint32_t before = count;
    vTaskCoreAffinitySet(busy, 8);
    burnFor(OS_US(50));
    assert(count == before);
    vTaskResume(busy);
    burnFor(OS_US(50));
    assert(is_on(busy, 4) && count > before);
    vTaskDelete(busy);

    spawn(1, HIGH, move_with_mutex, mutex);
    vTaskDelay(5);
    assert(steps_were("13"));
    vSemaphoreDelete(semaphore);
    vSemaphoreDelete(mutex);
    vEventGroupDelete(group);
}

void test_heap(void)
{
    HeapStats_t before, after;
    vPortGetHeapStats(&before);
    size_t room = xPortGetFreeHeapSize();
    assert(room < configTOTAL_HEAP_SIZE && !pvPortMalloc(room) && !pvPortMalloc(SIZE_MAX));
    assert(!pvPortMalloc(0) && !pvPortCalloc(1 << 16, 1 << 16));
    xPortResetHeapMinimumEverFreeHeapSize();
    char *blocks[3];
    for (int index = 0; index < 3; index++) {
        blocks[index] = memset(pvPortMalloc(1000), 0xFF, 1000);
        assert((uintptr_t)blocks[index] % portBYTE_ALIGNMENT == 0);
    }
    assert(xPortGetFreeHeapSize() == room - 3 * 1008);
    vPortFree(blocks[0]);
    vPortFree(blocks[1]);
    char *merged = pvPortCalloc(2, 1000);
    assert(merged == blocks[0] && !merged[0] && !merged[1999]);
    vPortFree(blocks[2]);
    vPortFree(merged);
    vPortFree(NULL);
    vPortGetHeapStats(&after);
    assert(xPortGetMinimumEverFreeHeapSize() == room - 1008 - 2016 &&
           after.xAvailableHeapSpaceInBytes == room);
    assert(after.xNumberOfFreeBlocks == before.xNumberOfFreeBlocks &&
           after.xNumberOfSuccessfulFrees == before.xNumberOfSuccessfulFrees + 4);
}
