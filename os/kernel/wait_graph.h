/* The graph of who waits for whom, through mutexes and joins. wait_graph.c finds its cycles.
 *
 * Cores follow its edges with no lock, to tasks that may end meanwhile. So they do that only
 * between `os_wait_graph_enter` and `_leave`, and a task that ends waits for each core that is
 * there, before its memory can be used again. All calls are made with interrupts masked. */
#ifndef OS_KERNEL_WAIT_GRAPH_H
#define OS_KERNEL_WAIT_GRAPH_H

#include <kernel/core.h>

/* A task's `wait_stamp` is these bits, under a count of its waits for mutexes. */
enum {
    OS_STAMP_UNTIMED = 1, /* the wait has no timeout */
    OS_STAMP_KEPT = 2,    /* meanwhile it has kept a priority that it no longer inherits */
    OS_STAMP_BITS = 3,
};

/* Interrupts stay masked from the first of these to the second. */

ARCH_INLINE void os_wait_graph_enter(void)
{
    OsCore_t *core = os_self->core;
    ARCH_WRITE(core->graph_visits, core->graph_visits + 1);
    arch_fence();
    os_board_notify_waiters();
}

ARCH_INLINE void os_wait_graph_leave(void)
{
    arch_fence();
    os_wait_graph_enter();
}

/* Publishes that the running task waits for this mutex. */
ARCH_INLINE void os_wait_graph_add_wait(struct OsMutex *mutex, bool untimed)
{
    ARCH_WRITE(os_self->wait_stamp, (os_self->wait_stamp | OS_STAMP_BITS) + 1 + untimed);
    arch_fence();
    ARCH_WRITE(os_self->blocked_on, mutex);
    arch_fence();
}

/* 0 unless an edge leaves this task, which must be alive. If none does, the wait that the caller
 * has just published closes no cycle through it: this task will check any wait that it begins. */
ARCH_INLINE uintptr_t os_wait_graph_edges_of(const Task_t *task)
{
    return (uintptr_t)ARCH_READ(task->blocked_on) | (uintptr_t)ARCH_READ(task->joining);
}

/* The edges to follow. */
typedef enum {
    OS_GRAPH_UNTIMED, /* waits with no timeout, for mutexes and for tasks to end */
    OS_GRAPH_LENDING, /* all waits for mutexes */
} OsEdges_t;

/* Whether such edges lead from a task of this core back to it. */
bool os_wait_graph_has_cycle(const Task_t *start, OsEdges_t edges);

/* Faults if the untimed wait that the running task has just begun closes a cycle. That is for
 * `mutex`, or with NULL for a task. It first takes interrupts, with preemption disabled. */
void os_wait_graph_check_deadlock(const struct OsMutex *mutex);

/* For a task that ends, and that no edge leads to any more: waits until no core can still have
 * found it. That is one masked section of each at most. It takes interrupts in between. */
void os_wait_graph_await_readers(void);

#endif
