/* The lock of the heap, for all who call `sbrk`. It is the C library's own: see libc_locks.c. */
#ifndef OS_LIBS_HEAP_H
#define OS_LIBS_HEAP_H

#include <kernel/core.h>
#include <sys/lock.h>

extern struct __lock __lock___libc_recursive_mutex;

/* What `sbrk` returns when there is no room. */
#define OS_HEAP_FULL ((void *)-1)

/* <unistd.h> has this only with some feature macros. */
void *sbrk(ptrdiff_t incr);

ARCH_INLINE void os_heap_lock(void)
{
    __retarget_lock_acquire_recursive(&__lock___libc_recursive_mutex);
}

ARCH_INLINE void os_heap_unlock(void)
{
    __retarget_lock_release_recursive(&__lock___libc_recursive_mutex);
}

#endif
