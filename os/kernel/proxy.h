/* Proxies: how one task waits in several queues.
 *
 * A proxy is the first fields of a Task_t, as far as a queue uses them, on the waiting task's
 * stack. It has no `core`, and it is `timed`. So a waker finds it on the path that it takes for a
 * waiter whose time may be up, and `os_queue_claim` then calls the `claim` of its `os_wait_ops`.
 * That returns the real task to one waker only. To all others the proxy is a waiter that has gone.
 *
 * Each kind of object that `waitAnyUntil` can wait for has an OsWaitKind_t, in its own file. Only a
 * program that names it links it. */
#ifndef OS_KERNEL_PROXY_H
#define OS_KERNEL_PROXY_H

#include <kernel/request.h>
#include <kernel/wait_any.h>

typedef struct OsWaitKind {
    size_t queue_offset; /* in the object */
    /* Unless it is NULL: checks an entry, and fills in the `key`, `buffer` and `source` that a
     * waiter for it has. */
    void (*ask)(const Wait_t *entry, Task_t *waiter);

    /* An object on a request queue has these. `collect`, if any, stores what was granted. */
    const OsService_t *service;
    void (*collect)(const Wait_t *entry, const Task_t *waiter);

    /* Any other has these, which are called with its queue locked. `is_ready` may be wrong only if
     * it says yes. `take` is a try: it unlocks, and restores `saved`. */
    bool (*is_ready)(const Wait_t *entry);
    Result_t (*take)(const Wait_t *entry, uintptr_t saved);
} OsWaitKind_t;

/* Whether a task of this core may have proxies in queues. */
bool os_wait_any_has_proxies(const Task_t *task);

/* For such a task that is about to end where it is, with interrupts unmasked and its stack intact:
 * takes them off. */
void os_wait_any_abandon(void);

#endif
