/* Creating, deleting and controlling tasks. */
#include <compat/freertos/wait.h>
#include <kernel/control.h>
#include <kernel/lifecycle.h>
#include <kernel/task_control.h>
#include <string.h>

OS_FREERTOS_FITS(struct tskTaskControlBlock, StaticTask_t);

/* The scheduler's lock guards these. A deleted task's memory is freed once the task has ended. */
TaskHandle_t os_freertos_tasks;
UBaseType_t os_freertos_task_count;
static TaskHandle_t deleted;
static UBaseType_t last_serial;

void (*os_freertos_free)(void *block);

void *os_freertos_allocate(size_t bytes)
{
    os_freertos_free = vPortFree;
    return pvPortMalloc(bytes);
}

/* FreeRTOS has no way back from a task's function. Here a return deletes the task. */
static void run(void *argument)
{
    TaskHandle_t self = (TaskHandle_t)os_self;
    ARCH_WRITE(self->has_begun, true);
    os_freertos_await_start();
    self->entry(argument);
    vTaskDelete(NULL);
}

/* Fills in all but the kernel's part, and lists the task. */
static void prepare(TaskHandle_t task, TaskFunction_t entry, const char *name, UBaseType_t cores,
                    bool is_static)
{
    task->task.name = NULL;
    task->entry = entry;
    task->affinity = cores;
    task->is_static = is_static;
    task->has_begun = false;
    strncpy(task->name, name ? name : "", configMAX_TASK_NAME_LEN - 1);
    task->name[configMAX_TASK_NAME_LEN - 1] = '\0';
    vTaskSuspendAll();
    task->serial = ++last_serial;
    task->next = os_freertos_tasks;
    os_freertos_tasks = task;
    os_freertos_task_count++;
    xTaskResumeAll();
}

static void start(TaskHandle_t task, StackType_t *stack, size_t words, void *argument,
                  UBaseType_t priority)
{
    int core = (int)os_freertos_first_core(task->affinity) + 1;
    createTask(&task->task, task->name, core, stack, words, os_freertos_kernel_priority(priority),
               run, argument);
}

/* One block holds the stack, the thread-local data above it, and the task. The application gets
 * the whole of `depth`, and its heap is charged for little more, as by FreeRTOS. */
BaseType_t xTaskCreateAffinitySet(TaskFunction_t entry, const char *name,
                                  configSTACK_DEPTH_TYPE depth, void *argument,
                                  UBaseType_t priority, UBaseType_t cores, TaskHandle_t *created)
{
    enum { GUARD_BYTES = BOARD_STACK_GUARD_WORDS ? 32 : 0, CHARGED_BYTES = 64 };
    OS_FREERTOS_REQUIRE(entry);
    size_t words = configMAX(depth, OS_MIN_STACK_WORDS);
    size_t extra = GUARD_BYTES + os_tls.bytes + configMAX(os_tls.alignment, 16);
    if (words > SIZE_MAX / 8)
        return errCOULD_NOT_ALLOCATE_REQUIRED_MEMORY;
    words += extra / sizeof(StackType_t);
    os_freertos_reap();
    os_freertos_self.uncharged =
        configMIN(extra + sizeof(StaticTask_t) - CHARGED_BYTES, UINT16_MAX);
    os_freertos_self.heap_core = os_freertos_first_core(cores) + 1;
    StackType_t *stack = os_freertos_allocate(words * sizeof *stack + sizeof(StaticTask_t));
    os_freertos_self.uncharged = os_freertos_self.heap_core = 0;
    if (!stack)
        return errCOULD_NOT_ALLOCATE_REQUIRED_MEMORY;
    TaskHandle_t task = (TaskHandle_t)(stack + words);
    prepare(task, entry, name, cores, false);
    if (created)
        *created = task;
    start(task, stack, words, argument, priority);
    return pdPASS;
}

BaseType_t xTaskCreate(TaskFunction_t entry, const char *name, configSTACK_DEPTH_TYPE depth,
                       void *argument, UBaseType_t priority, TaskHandle_t *created)
{
    return xTaskCreateAffinitySet(entry, name, depth, argument, priority,
                                  configTASK_DEFAULT_CORE_AFFINITY, created);
}

TaskHandle_t xTaskCreateStaticAffinitySet(TaskFunction_t entry, const char *name, uint32_t depth,
                                          void *argument, UBaseType_t priority, StackType_t *stack,
                                          StaticTask_t *memory, UBaseType_t cores)
{
    OS_FREERTOS_REQUIRE(entry && stack && memory);
    TaskHandle_t task = (TaskHandle_t)memory;
    prepare(task, entry, name, cores, true);
    start(task, stack, depth, argument, priority);
    return task;
}

TaskHandle_t xTaskCreateStatic(TaskFunction_t entry, const char *name, uint32_t depth,
                               void *argument, UBaseType_t priority, StackType_t *stack,
                               StaticTask_t *memory)
{
    return xTaskCreateStaticAffinitySet(entry, name, depth, argument, priority, stack, memory,
                                        configTASK_DEFAULT_CORE_AFFINITY);
}

/* Deleting. */

bool os_freertos_reap(void)
{
    if (!ARCH_READ(deleted))
        return false;
    vTaskSuspendAll();
    for (TaskHandle_t *link = &deleted, task; (task = *link);) {
        if (joinTaskUntil(&task->task, 0)) {
            *link = task->next;
            os_freertos_free(task->task.stack);
        } else {
            link = &task->next;
        }
    }
    bool has_more = deleted;
    xTaskResumeAll();
    return has_more;
}

/* Under the scheduler's lock. */
static void unlist(TaskHandle_t task)
{
    TaskHandle_t *link = &os_freertos_tasks;
    while (*link && *link != task)
        link = &(*link)->next;
    if (!*link)
        return;
    *link = task->next;
    os_freertos_task_count--;
    if (!task->is_static) {
        task->next = deleted;
        deleted = task;
        os_freertos_wake_idle();
    }
}

void os_freertos_unlist_self(void)
{
    vTaskSuspendAll();
    unlist((TaskHandle_t)os_self);
    xTaskResumeAll();
}

/* Programs delete their first task inside its critical section. It ends when that does. */
void vTaskDelete(TaskHandle_t handle)
{
    Task_t *task = os_freertos_task(handle);
    OS_FREERTOS_REQUIRE(task != os_freertos_idle[0]);
    vTaskSuspendAll();
    unlist((TaskHandle_t)task);
    if (task == os_self)
        os_freertos_self.put_off |= OS_FREERTOS_END;
    xTaskResumeAll();
    if (task != os_self) {
        if (!os_freertos_may_block() && !ARCH_READ(task->mutexes)) /* a holder runs on */
            os_freertos_evict(task);
        endTask(task);
        os_freertos_reap();
    }
}

/* Suspending. A task that FreeRTOS suspends leaves its wait, so that it is given nothing. */

void vTaskSuspend(TaskHandle_t handle)
{
    Task_t *task = os_freertos_task(handle);
    if (task == os_self) {
        os_freertos_begin_wait(OS_FREERTOS_RESTS, false);
        suspendTask(task);
        ARCH_WRITE(os_freertos_self.wait, OS_FREERTOS_RUNS);
    } else {
        suspendTask(task);
        os_freertos_interrupt(task, OS_FREERTOS_SUSPENSION);
    }
}

/* A suspension stops the timer of a task that had parked it, and had yet to block. Only the first
 * of two callers at once may park it again, since the task may be running after that. */
static void park_again(Task_t *task)
{
    const OsFreeRtosLocal_t *local = os_freertos_local_of(task);
    if (ARCH_READ(local->wait) != OS_FREERTOS_SEEKS)
        return;
    uintptr_t saved = os_freertos_lock(&task->joiners);
    if (os_control_of(task)->wanted == OS_SUSPEND && ARCH_READ(task->state) == OS_SUSPENDED &&
        local->wait == OS_FREERTOS_SEEKS && local->is_untimed)
        os_freertos_park(task);
    os_freertos_unlock(&task->joiners, saved);
}

void vTaskResume(TaskHandle_t handle)
{
    OS_FREERTOS_REQUIRE(handle);
    park_again(&handle->task);
    os_freertos_watch_turn();
    resumeTask(&handle->task);
    os_freertos_check_turn();
}

BaseType_t xTaskResumeFromISR(TaskHandle_t handle)
{
    OS_FREERTOS_REQUIRE(handle);
    bool preempts = isTaskSuspended(&handle->task) && handle->task.core == os_self->core &&
                    handle->task.effective_priority > os_freertos_current()->effective_priority;
    vTaskResume(handle);
    return preempts;
}

/* The kernel's answer is always "no" to a caller that cannot wait for it. */
BaseType_t xTaskAbortDelay(TaskHandle_t handle)
{
    OS_FREERTOS_REQUIRE(handle);
    if (eTaskGetState(handle) != eBlocked)
        return pdFAIL;
    OsFreeRtosLocal_t *local = os_freertos_local_of(&handle->task);
    ARCH_WRITE(local->interruption, OS_FREERTOS_GIVE_UP);
    ARCH_WRITE(local->was_aborted, true);
    return abortWait(&handle->task) || !os_freertos_may_block();
}

/* The kernel puts a task whose priority falls before its new equals, and FreeRTOS behind them. */
void vTaskPrioritySet(TaskHandle_t handle, UBaseType_t priority)
{
    Task_t *task = os_freertos_task(handle);
    unsigned before = ARCH_READ(os_self->effective_priority);
    setTaskPriority(task, os_freertos_kernel_priority(priority));
    if (task == os_self && ARCH_READ(task->effective_priority) < before)
        vPortYield();
}
