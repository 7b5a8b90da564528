/* The layer's use of the heap. A thread cannot free the stack that it runs on, nor can any caller
 * wait for the heap with the scheduler locked. So a block is first retired, and freed by whichever
 * call next has the heap. */
#include <compat/cmsis/layer.h>
#include <kernel/lock.h>
#include <libs/heap.h>
#include <stdlib.h>

/* Of os/libs/libc_locks.c. picolibc 1.8.10 does not declare it. */
int __retarget_lock_try_acquire_recursive(_LOCK_T lock);

static OsLock_t lock; /* guards `retired` */
static OsCmsisRetired_t *retired;

/* Puts a block first on the list and returns NULL, or takes the whole list. */
static OsCmsisRetired_t *exchange(OsCmsisRetired_t *block)
{
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire_slow(&lock, saved);
    OsCmsisRetired_t *list = retired;
    if (block)
        block->next = list;
    retired = block;
    os_lock_release(&lock, ticket);
    arch_restore(saved);
    return block ? NULL : list;
}

void os_cmsis_retire(OsCmsisRetired_t *block)
{
    exchange(block);
}

static bool lock_heap(void)
{
    if (!os_cmsis_can_wait())
        return __retarget_lock_try_acquire_recursive(&__lock___libc_recursive_mutex);
    os_heap_lock();
    return true;
}

/* A Task_t of the application's may have had another use since its task ended. */
static bool is_unused(const OsCmsisRetired_t *block)
{
    Task_t *task = block->task;
    if (task && block->stack)
        return ARCH_READ(task->state) == OS_ENDED || ARCH_READ(task->stack) != block->stack;
    if (task && !joinTaskUntil(task, 0))
        return false;
    if (task) /* which makes its id invalid */
        ARCH_WRITE(task->core, NULL);
    return true;
}

/* The holder of the heap is neither suspended nor ended, so no block is lost on the way. */
static void free_retired(void)
{
    for (OsCmsisRetired_t *block = exchange(NULL), *next; block; block = next) {
        next = block->next;
        if (is_unused(block))
            free(block);
        else
            exchange(block);
    }
}

void os_cmsis_collect(void)
{
    if (ARCH_READ(retired) && lock_heap()) {
        free_retired();
        os_heap_unlock();
    }
}

void *os_cmsis_allocate(uint64_t bytes)
{
    if (bytes > PTRDIFF_MAX || !lock_heap())
        return NULL;
    free_retired();
    void *block = malloc(bytes < sizeof(OsCmsisRetired_t) ? sizeof(OsCmsisRetired_t) : bytes);
    os_heap_unlock();
    return block;
}
