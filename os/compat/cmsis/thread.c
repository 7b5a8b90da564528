/* A thread's life: its creation, its end, and its memory afterwards. */
#include <compat/cmsis/object.h>
#include <compat/cmsis/thread.h>
#include <kernel/control.h>
#include <kernel/lifecycle.h>
#include <kernel/task_control.h>

_Static_assert(sizeof(OsCmsisThread_t) <= OS_CMSIS_THREAD_CB_SIZE, "<cmsis_os2_sizes.h>");

OS_REPLACES(os_control_end);

uintptr_t os_cmsis_thread_counts[OS_CORES];

Task_t *os_cmsis_task_by_id(osThreadId_t id)
{
    Task_t *task = id;
    if (!task || (uintptr_t)id % 4 || ((OsCmsisObject_t *)id)->label.key == ~(uintptr_t)id ||
        !os_task_was_started(task))
        return NULL;
    if (ARCH_READ(task->state) != OS_ENDED)
        return task;
    OsCmsisThread_t *thread = os_cmsis_thread_of(task);
    return thread && ARCH_READ(thread->life) & OS_CMSIS_DETACHED ? NULL : task;
}

/* The caller may be about to be ended, but need not know. */
static bool is_ending(Task_t *task)
{
    return task != os_self &&
           (ARCH_READ(task->ending) || ARCH_READ(os_control_of(task)->wanted) & OS_END);
}

osStatus_t os_cmsis_check_thread(osThreadId_t id)
{
    if (os_cmsis_in_interrupt())
        return osErrorISR;
    Task_t *task = os_cmsis_task_by_id(id);
    if (!task)
        return osErrorParameter;
    /* A handler's `osThreadGetId` may give one of the kernel's own tasks. */
    bool is_kernels = task == &task->core->idle || task == &task->core->deferred;
    return is_kernels || is_ending(task) ? osErrorResource : osOK;
}

int os_cmsis_choose_core(uint32_t mask)
{
    int best = !mask;
    uintptr_t fewest = UINTPTR_MAX;
    for (int index = 0; index < OS_CORES; index++) {
        uintptr_t count = ARCH_READ(os_cmsis_thread_counts[index]);
        if (mask >> index & 1 && count < fewest) {
            fewest = count;
            best = index + 1;
        }
    }
    return best;
}

void os_cmsis_start_slices(void)
{
    static uintptr_t started;
    uintptr_t own = (uintptr_t)1 << arch_core_index();
    if (os_freertos_slice_time)
        os_freertos_slice_time();
    else if (OS_ROBIN_ENABLE && !(arch_fetch_or(&started, own) & own))
        setTimeSlice((Time_t)OS_ROBIN_TIMEOUT * OS_CMSIS_TICK_NS);
}

static __attribute__((noreturn)) void end_self(void)
{
    os_cmsis_unlock_core();
    endTask(os_self);
    __builtin_unreachable();
}

static void run(void *argument)
{
    os_cmsis_await_start();
    os_cmsis_move_if_asked();
    os_cmsis_start_slices();
    ((OsCmsisThread_t *)os_self)->function(argument);
    end_self();
}

/* What `createTask` keeps of a stack: thread-local data, with its alignment, and a guard. */
static size_t kept_bytes(void)
{
    return os_tls.bytes + os_tls.alignment + (BOARD_STACK_GUARD_WORDS ? 32 : 0);
}

static bool is_valid_stack(const osThreadAttr_t *attr)
{
    size_t least = 4 * OS_MIN_STACK_WORDS / 2 + kept_bytes();
    return !attr->stack_mem || (!((uintptr_t)attr->stack_mem % 4) && attr->stack_size >= least &&
                                attr->stack_size >= 4 * OS_MIN_STACK_WORDS);
}

OS_API osThreadId_t osThreadNew(osThreadFunc_t func, void *argument, const osThreadAttr_t *attr)
{
    static const osThreadAttr_t defaults;
    attr = attr ? attr : &defaults;
    int priority = attr->priority ? attr->priority : osPriorityNormal;
    int core = os_cmsis_choose_core(attr->affinity_mask);
    if (!os_cmsis_may_create((const OsCmsisAttr_t *)attr, sizeof(OsCmsisThread_t)) || !func ||
        !core || priority < osPriorityIdle || priority > osPriorityISR || !is_valid_stack(attr))
        return NULL;

    uint32_t asked = attr->stack_size ? attr->stack_size : OS_STACK_SIZE;
    uint64_t stack_bytes = asked;
    if (!attr->stack_mem)
        stack_bytes += OS_CMSIS_SPARE_STACK_BYTES + kept_bytes();
    size_t own_bytes = attr->cb_mem ? 0 : sizeof(OsCmsisThread_t);
    uint64_t wanted = own_bytes + (attr->stack_mem ? 0 : stack_bytes);
    OsCmsisRetired_t *block = NULL;
    if ((!attr->cb_mem || !attr->stack_mem) && !(block = os_cmsis_allocate(sizeof *block + wanted)))
        return NULL;
    OsCmsisThread_t *thread = attr->cb_mem ? attr->cb_mem : (void *)(block + 1);
    uint32_t *stack = attr->stack_mem ? attr->stack_mem : (void *)((char *)(block + 1) + own_bytes);
    if (block)
        *block = (OsCmsisRetired_t){NULL, &thread->task, attr->cb_mem ? stack : NULL};

    os_label_set(&thread->label, &thread->task, attr->name ? (const void *)attr->name : func);
    thread->key = os_cmsis_key_of(&thread->task);
    thread->life = attr->attr_bits & osThreadJoinable ? 0 : OS_CMSIS_DETACHED;
    thread->function = func;
    thread->block = block;
    thread->stack_bytes = asked;
    thread->affinity = attr->affinity_mask;
    arch_fetch_add(thread->count = &os_cmsis_thread_counts[core - 1], 1);
    createTask(&thread->task, attr->name, core, stack, stack_bytes / 4, priority, run, argument);
    return thread;
}

/* Returns the bits before. */
static uintptr_t set_life(OsCmsisThread_t *thread, uintptr_t bit)
{
    OsCmsisRetired_t *block = thread->block;
    uintptr_t before = arch_fetch_or(&thread->life, bit);
    if (before == ((OS_CMSIS_DETACHED | OS_CMSIS_ENDING) & ~bit) && block)
        os_cmsis_retire(block);
    return before;
}

/* Every thread ends here, and so does a native task that does not just return. Once it is closing,
 * nothing diverts it again. */
void os_control_end(void)
{
    OsControl_t *control = os_control_of(os_self);
    uintptr_t saved = arch_mask();
    control->stage = OS_CLOSING;
    ARCH_WRITE(control->is_watched, false);
    ARCH_WRITE(os_cmsis_task.awaited, NULL);
    arch_restore(saved);
    OsCmsisThread_t *thread = os_cmsis_thread_of(os_self);
    if (thread) {
        if (os_cmsis_holds_mutexes())
            os_cmsis_give_up_mutexes();
        arch_fetch_add(thread->count, -1);
        set_life(thread, OS_CMSIS_ENDING);
    } else if (os_freertos_unlist_self) {
        os_freertos_unlist_self();
    }
    os_plain_os_control_end();
}

OS_API void osThreadExit(void)
{
    OS_CHECK(arch_is_unmasked(), OS_WRONG_CONTEXT);
    end_self();
}

OS_API osStatus_t osThreadTerminate(osThreadId_t thread_id)
{
    osStatus_t status = os_cmsis_check_thread(thread_id);
    if (status != osOK)
        return status;
    if (thread_id == os_self)
        end_self();
    endTask(thread_id);
    os_cmsis_collect();
    return osOK;
}

/* Finds a thread that is still to be joined or detached. */
static osStatus_t find_joinable(osThreadId_t id, OsCmsisThread_t **thread)
{
    if (os_cmsis_in_interrupt())
        return osErrorISR;
    if (!os_cmsis_task_by_id(id))
        return osErrorParameter;
    *thread = os_cmsis_thread_of(id);
    return *thread && !(ARCH_READ((*thread)->life) & OS_CMSIS_DETACHED) ? osOK : osErrorResource;
}

static osStatus_t detach(OsCmsisThread_t *thread)
{
    bool was_detached = set_life(thread, OS_CMSIS_DETACHED) & OS_CMSIS_DETACHED;
    os_cmsis_collect();
    return was_detached ? osErrorResource : osOK;
}

OS_API osStatus_t osThreadDetach(osThreadId_t thread_id)
{
    OsCmsisThread_t *thread;
    osStatus_t status = find_joinable(thread_id, &thread);
    return status == osOK ? detach(thread) : status;
}

OS_API osStatus_t osThreadJoin(osThreadId_t thread_id)
{
    OsCmsisThread_t *thread;
    osStatus_t status = find_joinable(thread_id, &thread);
    if (status != osOK)
        return status;
    if (thread_id == os_self)
        return osErrorResource;
    os_cmsis_begin_wait(thread);
    bool has_ended = joinTaskUntil(&thread->task, os_cmsis_can_wait() ? FOREVER : 0);
    has_ended &= os_cmsis_finish_wait();
    status = has_ended ? detach(thread) : osErrorResource;
    os_cmsis_move_if_asked();
    return status;
}
