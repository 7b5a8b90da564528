/* Finding and describing tasks, and what an application keeps with them. */
#include <compat/freertos/layer.h>
#include <kernel/control.h>
#include <kernel/task_control.h>
#include <stdio.h>
#include <string.h>

/* Finding. */

TaskHandle_t xTaskGetCurrentTaskHandle(void)
{
    Task_t *task = os_freertos_current();
    return (TaskHandle_t)(task == &task->core->idle
                              ? (Task_t *)xTaskGetIdleTaskHandleForCore(xPortGetCoreID())
                              : task);
}

TaskHandle_t xTaskGetCurrentTaskHandleForCore(BaseType_t core)
{
    if ((UBaseType_t)core >= OS_CORES)
        return NULL;
    if (core == xPortGetCoreID())
        return xTaskGetCurrentTaskHandle();
    const OsCore_t *state = os_board_core_at(core);
    Task_t *task = ARCH_READ(state->ready);
    return task == &state->idle ? xTaskGetIdleTaskHandleForCore(core) : (TaskHandle_t)task;
}

TaskHandle_t xTaskGetIdleTaskHandleForCore(BaseType_t core)
{
    OS_FREERTOS_REQUIRE((UBaseType_t)core < OS_CORES);
    Task_t *task = os_freertos_idle[core];
    return (TaskHandle_t)(task ? task : &os_board_core_at(core)->idle);
}

TaskHandle_t xTaskGetIdleTaskHandle(void)
{
    return xTaskGetIdleTaskHandleForCore(0);
}

/* The layer's tasks, newest first, and then the idle task. The caller has the scheduler's lock. */
static TaskHandle_t next_after(TaskHandle_t task)
{
    TaskHandle_t idle = (TaskHandle_t)os_freertos_idle[0];
    if (task && task == idle)
        return NULL;
    task = task ? task->next : os_freertos_tasks;
    while (task && !os_freertos_is_own(&task->task))
        task = task->next;
    return task ? task : idle;
}

TaskHandle_t xTaskGetHandle(const char *name)
{
    OS_FREERTOS_REQUIRE(name);
    vTaskSuspendAll();
    TaskHandle_t task = next_after(NULL);
    while (task && strcmp(pcTaskGetName(task), name) != 0)
        task = next_after(task);
    xTaskResumeAll();
    if (task)
        return task;
    Task_t *native = findTask(name);
    return native && !os_freertos_is_own(native) ? (TaskHandle_t)native : NULL;
}

UBaseType_t uxTaskGetNumberOfTasks(void)
{
    return ARCH_READ(os_freertos_task_count) + (os_freertos_idle[0] != NULL);
}

/* Describing. */

char *pcTaskGetName(TaskHandle_t handle)
{
    const Task_t *task = os_freertos_task(handle);
    bool is_idle = task == os_freertos_idle[0] || task == &task->core->idle;
    return (char *)(is_idle ? configIDLE_TASK_NAME : task->name);
}

/* The idle task, and one that waits for the scheduler to start, count as ready. So does one that is
 * on its way to another core, which the kernel has as suspended. */
eTaskState eTaskGetState(TaskHandle_t handle)
{
    OS_FREERTOS_REQUIRE(handle);
    Task_t *task = &handle->task;
    unsigned state = ARCH_READ(task->state);
    if (state == OS_ENDED || ARCH_READ(task->ending) ||
        ARCH_READ(os_control_of(task)->wanted) & OS_END)
        return eDeleted;
    if (handle == xTaskGetCurrentTaskHandleForCore((BaseType_t)os_board_index_of(task->core)))
        return eRunning;
    if (isTaskSuspended(task))
        return eSuspended;
    bool is_held =
        task == os_freertos_idle[0] ||
        (os_freertos_is_own(task) && ARCH_READ(os_freertos_stage) == OS_FREERTOS_UNSTARTED);
    return !is_held && (state == OS_SLEEPING || state >= OS_ON_MUTEX) ? eBlocked : eReady;
}

/* A change that was asked for in a critical section is still a note for the task's core. */
static unsigned base_priority(const Task_t *task)
{
    const OsControl_t *control = os_control_of(task);
    bool is_noted = ARCH_READ(control->wanted) & OS_SET_PRIORITY;
    return configMAX(is_noted ? ARCH_READ(control->priority) : ARCH_READ(task->base_priority),
                     OS_MIN_PRIORITY);
}

UBaseType_t uxTaskBasePriorityGet(TaskHandle_t handle)
{
    return base_priority(os_freertos_task(handle)) - OS_MIN_PRIORITY;
}

UBaseType_t uxTaskPriorityGet(TaskHandle_t handle)
{
    const Task_t *task = os_freertos_task(handle);
    unsigned base = base_priority(task), inherited = ARCH_READ(task->inherited_priority);
    unsigned ceiling = ARCH_READ(task->ceiling_priority), lent = configMAX(inherited, ceiling);
    return configMAX(base, lent) - OS_MIN_PRIORITY;
}

UBaseType_t vTaskCoreAffinityGet(TaskHandle_t handle)
{
    const Task_t *task = os_freertos_task(handle);
    if (os_freertos_is_own(task))
        return ARCH_READ(((const struct tskTaskControlBlock *)task)->affinity);
    return 1U << os_board_index_of(task->core);
}

UBaseType_t uxTaskGetStackHighWaterMark(TaskHandle_t handle)
{
    const Task_t *task = os_freertos_task(handle);
    UBaseType_t unused = 0;
    while (unused < task->stack_words && task->stack_limit[unused] == OS_STACK_PAINT)
        unused++;
    return unused;
}

BaseType_t xTaskGetStaticBuffers(TaskHandle_t handle, StackType_t **stack, StaticTask_t **memory)
{
    TaskHandle_t task = (TaskHandle_t)os_freertos_task(handle);
    if (!os_freertos_is_own(&task->task) || !task->is_static)
        return pdFALSE;
    *stack = task->task.stack;
    *memory = (StaticTask_t *)task;
    return pdTRUE;
}

void vTaskGetInfo(TaskHandle_t handle, TaskStatus_t *status, BaseType_t measures_stack,
                  eTaskState state)
{
    Task_t *task = os_freertos_task(handle);
    handle = (TaskHandle_t)task;
    *status = (TaskStatus_t){
        .xHandle = handle,
        .pcTaskName = pcTaskGetName(handle),
        .xTaskNumber = os_freertos_is_own(task) ? handle->serial : 0,
        .eCurrentState = state == eInvalid ? eTaskGetState(handle) : state,
        .uxCurrentPriority = uxTaskPriorityGet(handle),
        .uxBasePriority = uxTaskBasePriorityGet(handle),
        .pxStackBase = task->stack,
        .pxEndOfStack = task->stack_limit + task->stack_words - 1,
        .usStackHighWaterMark = measures_stack ? uxTaskGetStackHighWaterMark(handle) : 0,
        .uxCoreAffinityMask = vTaskCoreAffinityGet(handle),
    };
}

UBaseType_t uxTaskGetSystemState(TaskStatus_t *list, UBaseType_t capacity,
                                 configRUN_TIME_COUNTER_TYPE *total_run_time)
{
    UBaseType_t count = 0;
    vTaskSuspendAll();
    if (capacity >= uxTaskGetNumberOfTasks()) {
        for (TaskHandle_t task = next_after(NULL); task; task = next_after(task))
            vTaskGetInfo(task, &list[count++], pdTRUE, eInvalid);
    }
    xTaskResumeAll();
    if (total_run_time)
        *total_run_time = 0;
    return count;
}

/* The columns are the name, state, priority, unused stack and number, and on several cores the
 * affinity. */
void vTaskListTasks(char *text, size_t bytes)
{
    const char *format = configNUMBER_OF_CORES > 1 && configUSE_CORE_AFFINITY
                             ? "%-*s\t%c\t%lu\t%lu\t%lu\t0x%lx\r\n"
                             : "%-*s\t%c\t%lu\t%lu\t%lu\r\n";
    if (bytes)
        *text = '\0';
    vTaskSuspendAll();
    size_t used = 0;
    for (TaskHandle_t task = next_after(NULL); task && used < bytes; task = next_after(task)) {
        TaskStatus_t each;
        vTaskGetInfo(task, &each, pdTRUE, eInvalid);
        used += snprintf(text + used, bytes - used, format, (int)configMAX_TASK_NAME_LEN - 1,
                         each.pcTaskName, "XRBSD"[each.eCurrentState], each.uxCurrentPriority,
                         (unsigned long)each.usStackHighWaterMark, each.xTaskNumber,
                         each.uxCoreAffinityMask);
    }
    xTaskResumeAll();
}

/* What an application keeps with a task. Each takes room only in a program that uses it. */

typedef struct {
    void *at[configMAX(configNUM_THREAD_LOCAL_STORAGE_POINTERS, 1)];
} Pointers_t;

static ARCH_TASK_LOCAL(Pointers_t, pointers);
static ARCH_TASK_LOCAL(TaskHookFunction_t, task_tag);
static ARCH_TASK_LOCAL(UBaseType_t, task_number);

#define OF(handle, name) (*ARCH_LOCAL_OF(os_freertos_task(handle), name))

ARCH_INLINE bool is_index(BaseType_t index)
{
    return index >= 0 && index < (BaseType_t)configNUM_THREAD_LOCAL_STORAGE_POINTERS;
}

void vTaskSetThreadLocalStoragePointer(TaskHandle_t task, BaseType_t index, void *value)
{
    OS_FREERTOS_REQUIRE(is_index(index));
    OF(task, pointers).at[index] = value;
}

void *pvTaskGetThreadLocalStoragePointer(TaskHandle_t task, BaseType_t index)
{
    return is_index(index) ? OF(task, pointers).at[index] : NULL;
}

void vTaskSetApplicationTaskTag(TaskHandle_t task, TaskHookFunction_t tag)
{
    OF(task, task_tag) = tag;
}

TaskHookFunction_t xTaskGetApplicationTaskTag(TaskHandle_t task)
{
    return OF(task, task_tag);
}

BaseType_t xTaskCallApplicationTaskHook(TaskHandle_t task, void *argument)
{
    TaskHookFunction_t hook = OF(task, task_tag);
    return hook ? hook(argument) : pdFAIL;
}

void vTaskSetTaskNumber(TaskHandle_t task, UBaseType_t number)
{
    OF(task, task_number) = number;
}

UBaseType_t uxTaskGetTaskNumber(TaskHandle_t task)
{
    return OF(task, task_number);
}
