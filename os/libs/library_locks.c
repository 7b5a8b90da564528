/* Tells task control which of the C library's locks a task holds: see kernel/task_control.h. */
#include <kernel/inherit.h>
#include <kernel/task_control.h>
#include <libs/heap.h>
#include <libs/streams.h>

ARCH_INLINE Lock_var_t *if_held(Lock_var_t *lock, const Task_t *task)
{
    return os_mutex_owner(&lock->mutex) == task ? lock : NULL;
}

Lock_var_t *os_library_lock_of(const Task_t *task)
{
    Lock_var_t *heap = (Lock_var_t *)&__lock___libc_recursive_mutex; /* its mutex comes first */
    Lock_var_t *console = if_held(&mutex_os_console, task);
    return console ? console : if_held(heap, task);
}

Lock_var_t *os_input_lock_of(const Task_t *task)
{
    return if_held(&mutex_os_input, task);
}
