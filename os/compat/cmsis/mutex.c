/* Mutexes: the kernel's, with recursion, and with an owner that may end or lose one.
 *
 * The kernel ends no task while its `mutexes` counts any. So a thread moves each of these from that
 * count to its own in the layer, and gives them up as it ends. It finds them in the list of all
 * mutexes: with nothing of the owner's pointing at a mutex, another thread can delete it. A native
 * task keeps the kernel's rule. */
#include <compat/cmsis/object.h>
#include <compat/cmsis/thread.h>
#include <kernel/control.h>
#include <kernel/mutex_open.h>
#include <kernel/task_control.h>

typedef struct Mutex {
    OsCmsisObject_t object;
    struct Mutex *next;  /* in `mutexes` */
    struct Mutex **link; /* what points at it there */
    uint32_t repeats;    /* the owner's: how often it has acquired it after the first time */
    uint32_t attributes;
} Mutex_t;
_Static_assert(sizeof(Mutex_t) <= OS_CMSIS_MUTEX_CB_SIZE, "<cmsis_os2_sizes.h>");

static OsLock_t list_lock; /* guards the list */
static Mutex_t *mutexes;

/* It owns the mutexes of threads that have ended. It never runs as a task, and inherits nothing,
 * being above all. */
static Task_t *nobody(void)
{
    return &os_board_core_at(0)->handler;
}

static Task_t *owner_of(const Mutex_t *mutex)
{
    return os_mutex_owner(&mutex->object.lock.mutex);
}

OS_API osMutexId_t osMutexNew(const osMutexAttr_t *attr)
{
    Mutex_t *mutex = os_cmsis_create(OS_CMSIS_MUTEX, sizeof *mutex, attr, 0);
    if (!mutex)
        return NULL;
    mutex->attributes = attr ? attr->attr_bits : 0;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire_slow(&list_lock, saved);
    if ((mutex->next = mutexes))
        mutexes->link = &mutex->next;
    mutex->link = &mutexes;
    mutexes = mutex;
    os_lock_release(&list_lock, ticket);
    arch_restore(saved);
    return mutex;
}

OS_API const char *osMutexGetName(osMutexId_t mutex_id)
{
    return os_cmsis_name_of(mutex_id, OS_CMSIS_MUTEX);
}

/* Takes a mutex out of the kernel's count. A thread that was to end meanwhile can do so now. */
static void uncount(void)
{
    arch_fence();
    ARCH_WRITE(os_self->mutexes, os_self->mutexes - 1);
    arch_fence();
    const OsControl_t *control = os_control_of(os_self);
    if (OS_RARELY(ARCH_READ(control->is_watched)) && control->stage == OS_DOOMED &&
        !os_self->mutexes)
        endTask(os_self);
}

/* The kernel takes a wait with no timeout for a success, even if it was ended. */
static __attribute__((noinline)) osStatus_t wait(Mutex_t *mutex, uint32_t timeout)
{
    if (!timeout || !os_cmsis_can_wait())
        return timeout ? osErrorTimeout : osErrorResource;
    os_cmsis_task.was_deleted = false;
    os_cmsis_begin_wait(mutex);
    bool is_counted = mutex_lock_until(&mutex->object.lock, os_cmsis_deadline(timeout));
    if (os_cmsis_finish_wait() && is_counted)
        return osOK;
    if (is_counted)
        uncount();
    return ARCH_READ(os_cmsis_task.was_deleted) ? osErrorResource : osErrorTimeout;
}

/* Its owner waits in vain for a mutex that is not recursive. With no timeout that is a fault. */
static osStatus_t acquire_again(Mutex_t *mutex, uint32_t timeout)
{
    if (mutex->attributes & osMutexRecursive) {
        if (mutex->repeats == UINT32_MAX)
            return osErrorResource;
        mutex->repeats++;
        return osOK;
    }
    if (!timeout || timeout == osWaitForever || !os_cmsis_can_wait())
        return wait(mutex, timeout);
    os_cmsis_sleep(os_cmsis_after(timeout));
    return osErrorTimeout;
}

/* Start-up code runs alone, so there it need not lock. */
OS_API osStatus_t osMutexAcquire(osMutexId_t mutex_id, uint32_t timeout)
{
    Mutex_t *mutex = os_cmsis_object(mutex_id, OS_CMSIS_MUTEX);
    if (OS_RARELY(!mutex || !arch_is_unmasked()))
        return os_cmsis_in_interrupt() ? osErrorISR : mutex ? osOK : osErrorParameter;
    const Task_t *owner = owner_of(mutex);
    if (owner == os_self)
        return acquire_again(mutex, timeout);
    if (owner || !mutex_lock_until(&mutex->object.lock, 0)) {
        osStatus_t status = wait(mutex, timeout);
        if (status != osOK)
            return status;
    }
    if (os_cmsis_thread_of(os_self)) {
        os_cmsis_task.mutexes++;
        uncount();
    }
    return osOK;
}

static void release(Mutex_t *mutex)
{
    if (os_cmsis_thread_of(os_self)) {
        ARCH_WRITE(os_self->mutexes, os_self->mutexes + 1);
        arch_fence();
        os_cmsis_task.mutexes--;
    }
    mutex->repeats = 0;
    mutex_unlock(&mutex->object.lock);
}

OS_API osStatus_t osMutexRelease(osMutexId_t mutex_id)
{
    Mutex_t *mutex = os_cmsis_object(mutex_id, OS_CMSIS_MUTEX);
    if (OS_RARELY(!mutex || !arch_is_unmasked()))
        return os_cmsis_in_interrupt() ? osErrorISR : mutex ? osOK : osErrorParameter;
    if (owner_of(mutex) != os_self)
        return osErrorResource;
    if (mutex->repeats) {
        mutex->repeats--;
        return osOK;
    }
    release(mutex);
    os_cmsis_move_if_asked();
    return osOK;
}

OS_API osThreadId_t osMutexGetOwner(osMutexId_t mutex_id)
{
    const Mutex_t *mutex = os_cmsis_object(mutex_id, OS_CMSIS_MUTEX);
    Task_t *owner = mutex && !os_cmsis_in_interrupt() ? owner_of(mutex) : NULL;
    return owner == nobody() ? NULL : owner;
}

/* Takes it from its owner, whose count must fall so that it can move again. */
static void disown(Mutex_t *mutex)
{
    OsMutex_t *own = &mutex->object.lock.mutex;
    uintptr_t saved = arch_mask();
    Task_t *owner = os_mutex_open(own, saved);
    if (owner != os_self && owner != nobody())
        arch_fetch_add(&os_cmsis_task_of(owner)->lost_mutexes, 1);
    ARCH_WRITE(own->owner, 0);
    os_mutex_unlock_both(own, owner);
    arch_restore(saved);
}

OS_API osStatus_t osMutexDelete(osMutexId_t mutex_id)
{
    Mutex_t *mutex = os_cmsis_object(mutex_id, OS_CMSIS_MUTEX);
    Task_t *owner = mutex && !os_cmsis_in_interrupt() ? owner_of(mutex) : NULL;
    if (owner && owner != os_self && owner != nobody() && !os_cmsis_thread_of(owner))
        return osErrorResource;
    osStatus_t status = os_cmsis_invalidate(mutex_id, OS_CMSIS_MUTEX);
    if (status != osOK || !mutex)
        return status;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire_slow(&list_lock, saved);
    if ((*mutex->link = mutex->next))
        mutex->next->link = mutex->link;
    os_lock_release(&list_lock, ticket);
    arch_restore(saved);
    if (ARCH_READ(mutex->object.lock.mutex.lock.issued)) /* it has had a slow path */
        os_cmsis_end_waits_on(mutex);
    if ((owner = owner_of(mutex)) == os_self)
        release(mutex);
    else if (owner)
        disown(mutex);
    os_cmsis_destroy(&mutex->object);
    return osOK;
}

/* Leaves a mutex locked for good. Its waiters stay, and may time out. */
static void abandon(OsMutex_t *mutex)
{
    uintptr_t saved = arch_mask();
    Task_t *self = os_mutex_open(mutex, saved);
    ARCH_WRITE(self->inherited_priority, os_lenders_highest(self));
    os_lenders_unlock(self);
    os_lenders_lock(nobody());
    os_mutex_close(mutex, nobody(), 0);
    os_irq_open_window();
    os_sched_update_priority(self);
    os_sched_reschedule(saved);
}

static Mutex_t *find_own(void)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire_slow(&list_lock, saved);
    Mutex_t *mutex = mutexes;
    for (unsigned restarts = 0; mutex && owner_of(mutex) != os_self;)
        mutex = os_cmsis_pause_walk(&list_lock, saved, &restarts) ? mutex->next : mutexes;
    os_lock_release(&list_lock, list_lock.serving);
    arch_restore(saved);
    return mutex;
}

void os_cmsis_give_up_mutexes(void)
{
    for (Mutex_t *mutex; (mutex = find_own());) {
        if (mutex->attributes & osMutexRobust)
            release(mutex);
        else
            abandon(&mutex->object.lock.mutex);
    }
}
