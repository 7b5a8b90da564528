/* Queues, mutexes, notifications, event groups, buffers and timers. */
#include "check.h"

static QueueHandle_t queue;
static SemaphoreHandle_t semaphore, mutex, other_mutex;

/* Queues. */

static void receive_letter(void *unused)
{
    char letter = '-';
    (void)unused;
    xQueueReceive(queue, &letter, portMAX_DELAY);
    step(letter);
}

static void peek_letter(void *unused)
{
    char letter = '-';
    (void)unused;
    xQueuePeek(queue, &letter, portMAX_DELAY);
    step(letter);
}

static void send_letter(void *letter)
{
    step(xQueueSend(queue, letter, 20) ? 's' : '-');
}

static void take(void *object)
{
    step(xSemaphoreTake(object, portMAX_DELAY) ? 't' : '-');
}

static void use_queue_in_handler(BaseType_t *woken)
{
    char letter;
    assert(xQueueIsQueueEmptyFromISR(queue) && !xQueueReceiveFromISR(queue, &letter, woken));
    assert(xQueueSendFromISR(queue, "b", woken) && xQueueSendToFrontFromISR(queue, "a", NULL));
    assert(xQueueIsQueueFullFromISR(queue) && !xQueueSendToBackFromISR(queue, "c", woken));
    assert(xQueuePeekFromISR(queue, &letter) && letter == 'a');
    assert(xQueueReceiveFromISR(queue, &letter, woken) &&
           uxQueueMessagesWaitingFromISR(queue) == 1);
}

static void give_in_handler(BaseType_t *woken)
{
    assert(xSemaphoreGiveFromISR(semaphore, woken) && !xSemaphoreGiveFromISR(semaphore, woken));
    assert(xSemaphoreTakeFromISR(semaphore, woken) && !uxSemaphoreGetCountFromISR(semaphore));
    assert(xSemaphoreGiveFromISR(semaphore, NULL));
}

static void check_items(void)
{
    static StaticQueue_t memory, *found_memory;
    static uint8_t storage[3 * 12], *found_storage;
    for (size_t bytes = 3; bytes <= 12; bytes += 9) { /* by bytes and by words, round the ring */
        queue = xQueueCreateStatic(3, bytes, storage, &memory);
        _Alignas(4) char items[3][12] = {"first item", "second item", "third item"}, got[13] = "";
        for (int round = 0; round < 4; round++) {
            assert(xQueueSend(queue, items[1], 0) && xQueueSendToFront(queue, items[0], 0));
            assert(xQueueSendToBack(queue, items[2], 0) && !xQueueSend(queue, items[0], 0));
            for (int index = 0; index < 3; index++) {
                assert(uxQueueSpacesAvailable(queue) == (UBaseType_t)index);
                assert(xQueueReceive(queue, got, 0) && !memcmp(got, items[index], bytes) &&
                       !got[bytes]);
            }
        }
        assert(uxQueueGetQueueLength(queue) == 3 && uxQueueGetQueueItemSize(queue) == bytes);
        assert(xQueueGetStaticBuffers(queue, &found_storage, &found_memory));
        assert(found_storage == storage && found_memory == &memory);
        vQueueDelete(queue);
    }
    char letter;
    queue = xQueueCreate(1, 1);
    assert(xQueueOverwrite(queue, "a") && xQueueOverwriteFromISR(queue, "b", NULL));
    assert(xQueueReceive(queue, &letter, 0) && letter == 'b' && !uxQueueMessagesWaiting(queue));
    vQueueAddToRegistry(queue, "letters");
    vQueueSetQueueNumber(queue, 4);
    assert(!strcmp(pcQueueGetName(queue), "letters") && uxQueueGetQueueNumber(queue) == 4);
    vQueueUnregisterQueue(queue);
    assert(!pcQueueGetName(queue) && ucQueueGetQueueType(queue) == queueQUEUE_TYPE_BASE);
    assert(!xQueueCreate(1 << 16, 1 << 16));
    vQueueDelete(queue);
}

static void check_waiters(void)
{
    char letter;
    queue = xQueueCreate(2, 1);
    TIMES_OUT(xQueueReceive(queue, &letter, 2), 2);
    TIMES_OUT(xQueuePeek(queue, &letter, 1), 1);
    spawn(1, HIGH, receive_letter, NULL);
    spawn(1, TOP, peek_letter, NULL);
    xQueueSend(queue, "p", 0);
    assert(steps_were("pp"));

    /* A lower waiter is handed nothing, and a suspended one leaves the queue until it is resumed.
     */
    TaskHandle_t low = spawn(1, LOW, receive_letter, NULL),
                 high = spawn(1, HIGH, receive_letter, NULL);
    vTaskDelay(2);
    vTaskSuspend(high);
    assert(xQueueSend(queue, "x", 0) && xQueueReceive(queue, &letter, 0));
    vTaskDelay(2);
    vTaskResume(high);
    assert(eTaskGetState(low) == eBlocked && eTaskGetState(high) == eBlocked && steps_were(""));
    assert(in_handler(use_queue_in_handler) && steps_were("b"));
    vTaskDelay(2);
    assert(xTaskAbortDelay(low));
    vTaskDelay(2);
    assert(steps_were("-"));

    /* The queue is full while a receiver still waits, and then a sender comes. */
    for (int count = 0; count < 3; count++)
        spawn(1, LOW, receive_letter, NULL);
    vTaskDelay(2);
    assert(xQueueSend(queue, "1", 0) && xQueueSend(queue, "2", 0) && xQueueSend(queue, "3", 5));
    vTaskDelay(2);
    assert(steps_were("231")); /* the first wakes the sender, which ends its turn */

    assert(xQueueSend(queue, "1", 0) && xQueueSend(queue, "2", 0));
    TIMES_OUT(xQueueSend(queue, "3", 2), 2);
    spawn(1, HIGH, send_letter, "4");
    spawn(1, HIGH, send_letter, "5");
    assert(xQueueReset(queue) && steps_were("ss") && xQueuePeek(queue, &letter, 0) &&
           letter == '4');
    vQueueDelete(queue);
}

static void check_semaphores(void)
{
    static StaticSemaphore_t memory, *found;
    semaphore = xSemaphoreCreateCountingStatic(2, 1, &memory);
    assert(xSemaphoreGive(semaphore) && !xSemaphoreGive(semaphore) &&
           uxSemaphoreGetCount(semaphore) == 2);
    assert(xSemaphoreGetStaticBuffer(semaphore, &found) && found == &memory);
    semaphore = xSemaphoreCreateBinaryStatic(&memory);
    TIMES_OUT(xSemaphoreTake(semaphore, 2), 2);
    assert(!in_handler(give_in_handler) && xSemaphoreTake(semaphore, 0));
    spawn(1, HIGH, take, semaphore);
    assert(in_handler(give_in_handler) && steps_were("t"));
    vSemaphoreCreateBinary(semaphore);
    assert(xSemaphoreTake(semaphore, 0) && !xSemaphoreGetStaticBuffer(semaphore, &found));
    vSemaphoreDelete(semaphore);
}

static void select_member(void *set)
{
    while (xQueueSelectFromSet(set, portMAX_DELAY) == semaphore && xSemaphoreTake(semaphore, 0))
        step('m');
}

static void check_sets(void)
{
    static StaticQueue_t memory;
    static uint8_t storage[sizeof(void *)];
    QueueSetHandle_t set = xQueueCreateSet(3), other = xQueueCreateSetStatic(1, storage, &memory);
    char letter;
    queue = xQueueCreate(1, 1);
    semaphore = xSemaphoreCreateBinary();
    mutex = xSemaphoreCreateMutex();
    assert(xQueueAddToSet(queue, set) && xQueueAddToSet(semaphore, set));
    assert(!xQueueAddToSet(queue, other) && !xQueueAddToSet(mutex, set));
    assert(xSemaphoreTake(mutex, 0) && xQueueAddToSet(mutex, set));
    TIMES_OUT(xQueueSelectFromSet(set, 1), 1);
    TaskHandle_t selector = spawn(1, HIGH, select_member, set);
    assert(xSemaphoreGive(semaphore) && xSemaphoreGive(semaphore) && steps_were("mm"));
    vTaskDelete(selector);
    assert(xQueueOverwrite(queue, "a") && xQueueOverwrite(queue, "b") && xSemaphoreGive(mutex));
    assert(xQueueSelectFromSet(set, 0) == queue && xQueueSelectFromSetFromISR(set) == mutex);
    assert(!xQueueSelectFromSet(set, 0) && !xQueueRemoveFromSet(queue, set));
    assert(xQueueReceive(queue, &letter, 0) && !xQueueRemoveFromSet(queue, other));
    assert(xQueueRemoveFromSet(queue, set) && xQueueSend(queue, "c", 0) &&
           !xQueueSelectFromSet(set, 0));
    vQueueDelete(queue);
    vQueueDelete(semaphore);
    vQueueDelete(mutex);
    vQueueDelete(set);
}

void test_queues(void)
{
    check_items();
    check_waiters();
    check_semaphores();
    check_sets();
}

/* Mutexes. */

static void take_and_give(void *ticks)
{
    bool is_taken = xSemaphoreTake(mutex, (TickType_t)ticks);
    step(is_taken ? 't' : '-');
    if (is_taken)
        xSemaphoreGive(mutex);
}

static void fill_in_handler(BaseType_t *woken)
{
    assert(!xSemaphoreGetMutexHolderFromISR(mutex) && xSemaphoreGiveFromISR(mutex, woken));
    assert(!xSemaphoreGiveFromISR(mutex, woken));
}

void test_mutexes(void)
{
    static StaticSemaphore_t memory;
    void *for_ever = (void *)portMAX_DELAY;
    mutex = xSemaphoreCreateMutexStatic(&memory);
    other_mutex = xSemaphoreCreateMutex();
    assert(!xSemaphoreGive(mutex) && uxSemaphoreGetCount(mutex) == 1 &&
           xQueueReceive(mutex, NULL, 0));
    assert(xSemaphoreGetMutexHolder(mutex) == xTaskGetCurrentTaskHandle() &&
           !uxSemaphoreGetCount(mutex));
    TIMES_OUT(xSemaphoreTake(mutex, 2), 2);

    for (int core = 1; core <= 2; core++) {
        /* A loan ends with a timeout, an abort or a suspension. */
        spawn(core, HIGH, take_and_give, (void *)3);
        vTaskDelay(2);
        assert(uxTaskPriorityGet(NULL) == HIGH && uxTaskBasePriorityGet(NULL) == TESTER);
        vTaskDelay(3);
        assert(uxTaskPriorityGet(NULL) == TESTER && steps_were("-"));
        TaskHandle_t aborted = spawn(core, TOP, take_and_give, for_ever);
        TaskHandle_t stopped = spawn(core, HIGH, take_and_give, for_ever);
        vTaskDelay(2);
        assert(xTaskAbortDelay(aborted) && uxTaskPriorityGet(NULL) == HIGH);
        vTaskSuspend(stopped);
        assert(uxTaskPriorityGet(NULL) == TESTER);
        assert(xSemaphoreGive(mutex) && xSemaphoreTake(mutex, 0));
        vTaskResume(stopped);
        vTaskDelay(2);
        assert(steps_were("-"));

        /* Otherwise it lasts until the last mutex is given. */
        assert(xSemaphoreTake(other_mutex, 0) && xSemaphoreGive(mutex));
        vTaskDelay(2);
        assert(uxTaskPriorityGet(NULL) == HIGH && steps_were("t"));
        assert(xQueueSend(other_mutex, NULL, 0) && uxTaskPriorityGet(NULL) == TESTER);
        assert(xSemaphoreTake(mutex, 0));
    }
    TaskHandle_t doomed = spawn(1, HIGH, take_and_give, for_ever); /* it never gets the mutex */
    vTaskSuspend(doomed);
    assert(xSemaphoreGive(mutex));
    vTaskDelete(doomed);
    assert(steps_were("") && xQueueReset(mutex));
    TIMES_OUT(xSemaphoreTake(mutex, 1), 1);
    spawn(1, HIGH, take_and_give, for_ever);
    assert(in_handler(fill_in_handler) && steps_were("t"));
    assert(xSemaphoreTake(other_mutex, 0));
    vSemaphoreDelete(other_mutex);

    for (int is_static = 0; is_static < 2; is_static++) {
        mutex = is_static ? xSemaphoreCreateRecursiveMutexStatic(&memory)
                          : xSemaphoreCreateRecursiveMutex();
        assert(!xSemaphoreGiveRecursive(mutex));
        assert(xSemaphoreTakeRecursive(mutex, 0) && xSemaphoreTakeRecursive(mutex, 0));
        spawn(1, HIGH, take_and_give, for_ever);
        assert(xSemaphoreGiveRecursive(mutex) && steps_were(""));
        assert(xSemaphoreGiveRecursive(mutex) && steps_were("t") &&
               !xSemaphoreGiveRecursive(mutex));
        vSemaphoreDelete(mutex);
    }
}

/* Notifications. */

static TaskHandle_t listener;

static void listen(void *index)
{
    for (;;)
        step('0' + (int)ulTaskNotifyTakeIndexed((UBaseType_t)index, pdFALSE, portMAX_DELAY));
}

static void notify_in_handler(BaseType_t *woken)
{
    uint32_t before;
    vTaskNotifyGiveFromISR(listener, woken);
    xTaskNotifyFromISR(listener, 4, eSetBits, woken);
    xTaskNotifyAndQueryFromISR(listener, 0, eNoAction, &before, woken);
    assert(before == 5 && !*woken);
    vTaskNotifyGiveIndexedFromISR(listener, 2, woken);
    xTaskNotifyIndexedFromISR(listener, 2, 0, eIncrement, NULL);
    xTaskNotifyAndQueryIndexedFromISR(listener, 2, 0, eIncrement, &before, NULL);
    assert(before == 2);
}

void test_notifications(void)
{
    TaskHandle_t self = xTaskGetCurrentTaskHandle();
    uint32_t value;
    TIMES_OUT(xTaskNotifyWait(UINT32_MAX, 0, &value, 2), 2);
    TIMES_OUT(ulTaskNotifyTake(pdTRUE, 2), 2);
    assert(xTaskNotify(self, 0x30, eSetValueWithoutOverwrite) &&
           !xTaskNotify(self, 1, eSetValueWithoutOverwrite));
    assert(xTaskNotifyAndQuery(self, 0x03, eSetBits, &value) && value == 0x30);
    assert(xTaskNotifyWait(0xFF, 0x01, &value, 0) && value == 0x33);
    assert(!xTaskNotifyWait(0x10, 0xFF, &value, 0) && value == 0x22);
    assert(ulTaskNotifyValueClear(NULL, 0x20) == 0x22 && xTaskNotifyGive(self));
    assert(xTaskNotifyStateClear(NULL) && !xTaskNotifyStateClear(self));
    assert(ulTaskNotifyTake(pdFALSE, 0) == 3 && ulTaskNotifyTake(pdTRUE, 0) == 2 &&
           !ulTaskNotifyTake(pdTRUE, 0));
    assert(xTaskNotifyIndexed(self, 1, 9, eSetValueWithOverwrite) &&
           !xTaskNotifyWait(0, 0, NULL, 0));
    assert(xTaskNotifyAndQueryIndexed(self, 1, 0, eNoAction, &value) && value == 9);
    assert(xTaskNotifyWaitIndexed(1, 0, 1, NULL, 0) && !xTaskNotifyStateClearIndexed(NULL, 1));
    assert(ulTaskNotifyValueClearIndexed(NULL, 1, UINT32_MAX) == 8);

    listener = spawn(1, HIGH, listen, (void *)2);
    assert(in_handler(notify_in_handler) && steps_were("321"));
    xTaskNotifyGiveIndexed(listener, 2);
    xTaskNotifyIndexed(listener, 2, 0, eNoAction);
    assert(xTaskAbortDelay(listener) && steps_were("100"));
    vTaskSuspend(listener);
    vTaskResume(listener);
    assert(steps_were("0"));
    vTaskDelete(listener);
}

/* Event groups. */

static EventGroupHandle_t group;

static void await_all(void *bits)
{
    step('0' + (int)xEventGroupWaitBits(group, (EventBits_t)bits, pdTRUE, pdTRUE, portMAX_DELAY));
}

static void meet(void *bit)
{
    step('0' + (int)xEventGroupSync(group, (EventBits_t)bit, 7, portMAX_DELAY));
}

static void set_in_handler(BaseType_t *woken)
{
    assert(xEventGroupSetBitsFromISR(group, 6, woken) && xEventGroupGetBitsFromISR(group) == 4);
    assert(xEventGroupClearBitsFromISR(group, 4));
}

void test_event_groups(void)
{
    static StaticEventGroup_t memory, *found;
    group = xEventGroupCreateStatic(&memory);
    assert(xEventGroupGetStaticBuffer(group, &found) && found == &memory);
    vEventGroupSetNumber(group, 3);
    assert(uxEventGroupGetNumber(group) == 3);
    group = xEventGroupCreate();
    TIMES_OUT(xEventGroupWaitBits(group, 1, pdFALSE, pdFALSE, 2), 2);
    assert(xEventGroupSetBits(group, 0x800005) == 0x800005 &&
           xEventGroupClearBits(group, 0x800000) == 0x800005);
    assert(xEventGroupWaitBits(group, 3, pdTRUE, pdTRUE, 1) == 5 && xEventGroupGetBits(group) == 5);
    assert(xEventGroupWaitBits(group, 3, pdTRUE, pdFALSE, 0) == 5 &&
           xEventGroupClearBits(group, 7) == 4);

    for (int count = 0; count < 8; count++) /* one set reaches all, though each clears */
        spawn(1, HIGH + count % 2, await_all, (void *)3);
    assert(xEventGroupSetBits(group, 5) == 5 && xEventGroupSetBits(group, 2) == 4);
    assert(steps_were("77777777") && xEventGroupClearBits(group, 4));
    spawn(1, HIGH, await_all, (void *)2);
    assert(in_handler(set_in_handler) && steps_were("6"));

    assert(xEventGroupSync(group, 4, 7, 1) == 4 && xEventGroupClearBits(group, 4));
    spawn(1, HIGH, meet, (void *)1);
    spawn(1, HIGH, meet, (void *)2);
    assert(xEventGroupSync(group, 4, 7, 0) == 7 && steps_were("77") && !xEventGroupGetBits(group));

    assert(xTaskAbortDelay(spawn(1, HIGH, await_all, (void *)1)));
    spawn(1, HIGH, await_all, (void *)3);
    xEventGroupSetBits(group, 1);
    vEventGroupDelete(group);
    assert(steps_were("00"));
}

/* Buffers. */

static StreamBufferHandle_t buffer;

static void read_bytes(void *ticks)
{
    char bytes[9];
    step('0' + (int)xStreamBufferReceive(buffer, bytes, sizeof bytes, (TickType_t)ticks));
}

static void write_bytes(void *count)
{
    step('0' + (int)xStreamBufferSend(buffer, "abcdefghi", (size_t)count, portMAX_DELAY));
}

static void stream_in_handler(BaseType_t *woken)
{
    char byte;
    assert(xStreamBufferSendFromISR(buffer, "a", 1, woken) == 1 && !*woken &&
           !xStreamBufferResetFromISR(buffer));
    assert(xStreamBufferReceiveFromISR(buffer, &byte, 1, woken) == 1 && byte == 'a');
    assert(xStreamBufferSendFromISR(buffer, "abc", 3, woken) == 3);
}

static void on_send(StreamBufferHandle_t sent, BaseType_t is_in_handler, BaseType_t *const woken)
{
    step(is_in_handler ? 'I' : 'S');
    step(xStreamBufferSendCompletedFromISR(sent, woken) ? 'w' : 'n');
}

static void on_receive(StreamBufferHandle_t read, BaseType_t is_in_handler, BaseType_t *const woken)
{
    step(is_in_handler || xStreamBufferReceiveCompletedFromISR(read, woken) ? '-' : 'R');
}

static void check_messages(void)
{
    static StaticMessageBuffer_t memory, *found_memory;
    static uint8_t storage[17], *found_storage;
    char got[12];
    buffer = xMessageBufferCreateStatic(sizeof storage, storage, &memory);
    assert(xMessageBufferGetStaticBuffers(buffer, &found_storage, &found_memory));
    assert(found_storage == storage && found_memory == &memory &&
           ucStreamBufferGetStreamBufferType(buffer));
    assert(!xMessageBufferSend(buffer, "longer than fits", 13, portMAX_DELAY));
    for (int round = 0; round < 17; round++) { /* each place in the ring, for the lengths too */
        assert(xMessageBufferSend(buffer, "hello", 5, 0) == 5 &&
               !xMessageBufferSend(buffer, "four", 4, 0));
        assert(xMessageBufferSendFromISR(buffer, "you", 3, NULL) == 3 &&
               xMessageBufferIsFull(buffer));
        assert(!xMessageBufferReceive(buffer, got, 4, 0) &&
               xMessageBufferNextLengthBytes(buffer) == 5);
        assert(xMessageBufferReceive(buffer, got, 12, 0) == 5 &&
               xMessageBufferSpacesAvailable(buffer) == 9);
        assert(xMessageBufferReceiveFromISR(buffer, got + 5, 3, NULL) == 3 &&
               !memcmp(got, "helloyou", 8));
    }
    assert(xMessageBufferIsEmpty(buffer) && !xMessageBufferNextLengthBytes(buffer));
    buffer = xMessageBufferCreateWithCallback(20, on_send, on_receive);
    spawn(1, HIGH, read_bytes, (void *)5);
    xMessageBufferSend(buffer, "ab", 2, 0);
    xMessageBufferSendFromISR(buffer, "ab", 2, NULL);
    assert(steps_were("SR2wIn"));
    vMessageBufferDelete(buffer);
}

static void watch_level(void *unused)
{
    (void)unused;
    for (;;)
        assert(xStreamBufferBytesAvailable(buffer) % 3 == 0);
}

/* A third task sees a level that the buffer has had, wherever it is preempted. */
static void check_levels(void)
{
    char bytes[3] = "";
    buffer = xStreamBufferCreate(7, 1);
    TaskHandle_t watcher = spawn(1, LOW, watch_level, NULL);
    for (int cycles = 0; cycles < 80; cycles++) {
        sleepFor(CYCLES(900 + cycles));
        for (int round = 0; round < 3; round++) /* which moves both ends on by one */
            assert(xStreamBufferSend(buffer, bytes, 3, 0) &&
                   xStreamBufferReceive(buffer, bytes, 3, 0));
    }
    vTaskDelete(watcher);
    vStreamBufferDelete(buffer);
}

void test_buffers(void)
{
    char got[9];
    buffer = xStreamBufferCreate(8, 3);
    TIMES_OUT(xStreamBufferReceive(buffer, got, 1, 2), 2);
    assert(xStreamBufferSend(buffer, "123456789", 9, 0) == 8 && xStreamBufferIsFull(buffer));
    TIMES_OUT(xStreamBufferSend(buffer, "x", 1, 2), 2);
    spawn(1, HIGH, write_bytes, (void *)4); /* it waits for room for all */
    assert(xStreamBufferReceive(buffer, got, 3, 0) == 3 && steps_were(""));
    assert(xStreamBufferReceive(buffer, got, 2, 0) == 2 && steps_were("4"));
    assert(xStreamBufferBytesAvailable(buffer) == 7 && xStreamBufferSpacesAvailable(buffer) == 1);
    assert(xStreamBufferReceive(buffer, got, 9, 0) == 7 && !memcmp(got, "678abcd", 7));

    spawn(1, HIGH, read_bytes, (void *)5);
    assert(in_handler(stream_in_handler) && steps_were("3"));
    spawn(1, HIGH, read_bytes, (void *)2); /* below the trigger level, it waits for its timeout */
    assert(xStreamBufferSend(buffer, "a", 1, 0) && steps_were(""));
    vTaskDelay(3);
    assert(steps_were("1"));
    assert(!xStreamBufferSetTriggerLevel(buffer, 9) && xStreamBufferSetTriggerLevel(buffer, 0));
    spawn(1, HIGH, read_bytes, (void *)5);
    assert(xStreamBufferSend(buffer, "a", 1, 0) && steps_were("1"));
    assert(xStreamBufferSend(buffer, "a", 1, 0) && xStreamBufferReset(buffer) &&
           xStreamBufferIsEmpty(buffer));
    vStreamBufferSetStreamBufferNumber(buffer, 6);
    vStreamBufferSetStreamBufferNotificationIndex(buffer, 1);
    assert(uxStreamBufferGetStreamBufferNumber(buffer) == 6 &&
           uxStreamBufferGetStreamBufferNotificationIndex(buffer) == 1);
    vStreamBufferDelete(buffer);

    buffer = xStreamBatchingBufferCreate(8, 3);
    assert(xStreamBufferSend(buffer, "ab", 2, 0) && !xStreamBufferReceive(buffer, got, 9, 0));
    spawn(1, HIGH, read_bytes, (void *)5);
    assert(xStreamBufferSend(buffer, "c", 1, 0) && steps_were(""));
    assert(xStreamBufferSend(buffer, "d", 1, 0) && steps_were("4"));
    vStreamBufferDelete(buffer);
    check_messages();
    check_levels();
}

/* Timers. */

static TimerHandle_t timer;

static void ring(TimerHandle_t rung)
{
    assert(xTaskGetCurrentTaskHandle() == xTimerGetTimerDaemonTaskHandle());
    step(*(const char *)pvTimerGetTimerID(rung));
}

static void pended(void *letters, uint32_t index)
{
    step(((const char *)letters)[index]);
}

static void command_in_handler(BaseType_t *woken)
{
    assert(xTimerStartFromISR(timer, woken) && xTimerStopFromISR(timer, woken));
    assert(xTimerChangePeriodFromISR(timer, 4, woken) && xTimerResetFromISR(timer, woken));
    assert(xTimerPendFunctionCallFromISR(pended, "hi", 1, woken));
}

void test_timers(void)
{
    static StaticTimer_t memory, *found;
    TimerHandle_t once = xTimerCreateStatic("once", 5, pdFALSE, "-", ring, &memory);
    timer = xTimerCreate("often", 2, pdTRUE, "r", ring);
    vTimerSetTimerID(once, "o");
    vTimerSetTimerNumber(once, 2);
    assert(xTimerGetStaticBuffer(once, &found) && found == &memory &&
           !xTimerGetStaticBuffer(timer, &found));
    assert(!strcmp(pcTimerGetName(once), "once") && uxTimerGetTimerNumber(once) == 2);
    vTaskDelay(1);
    assert(!xTimerIsTimerActive(once) && xTimerStart(once, 0) && xTimerStart(timer, 0));
    assert(xTimerIsTimerActive(once) && xTimerGetExpiryTime(once) == xTaskGetTickCount() + 5);
    vTaskDelay(6);
    assert(steps_were("rror") && !xTimerIsTimerActive(once) && xTimerIsTimerActive(timer));

    vTaskSuspendAll(); /* a timer that is held up makes up for it, and the queue fills */
    burnFor(4 * TICK_NS);
    xTaskResumeAll();
    assert(steps_were("rr") && xTimerStop(timer, 0));
    vTaskSuspendAll();
    for (int count = 0; count < configTIMER_QUEUE_LENGTH; count++)
        assert(xTimerStop(timer, 0));
    assert(!xTimerStop(timer, portMAX_DELAY));
    xTaskResumeAll();

    vTaskDelay(1);
    assert(xTimerChangePeriod(once, 3, 0) && xTimerGetPeriod(once) == 3);
    vTaskDelay(2);
    assert(xTimerReset(once, 0) && xTimerPendFunctionCall(pended, "hi", 0, 0));
    vTaskDelay(2);
    assert(steps_were("h"));
    vTaskDelay(1);
    assert(steps_were("o"));

    vTimerSetReloadMode(timer, pdFALSE);
    assert(!xTimerGetReloadMode(timer) && !uxTimerGetReloadMode(timer));
    assert(in_handler(command_in_handler) && steps_were("i"));
    vTaskDelay(9);
    assert(steps_were("r") && xTimerStart(timer, 0) && xTimerDelete(timer, 0) &&
           xTimerDelete(once, 0));
    vTaskDelay(5);
}
