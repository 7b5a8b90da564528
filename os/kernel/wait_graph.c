/* Finds cycles of waits, with no lock: so checks for deadlock delay no other core.
 *
 * A task publishes its wait and then searches, so the last to close a cycle sees all of it.
 *
 * But the edges of a path are read at different times, and need never have held together. So a
 * cycle is confirmed backwards. A task that waits for the searcher cannot move. One that is
 * afterwards seen to wait for that task cannot move either, and so on. The cycle is real if that
 * comes round to the searcher. Each step searches anew, so a cycle of n takes n(n + 1)/2 edges; a
 * path that is no cycle takes one for each of its tasks. */
#include <kernel/inherit.h>
#include <kernel/lifecycle.h>
#include <kernel/wait_graph.h>

/* The task that this one waits for, or NULL. Once its wait is over, its mutex may be freed, so the
 * word that is read there counts only if the same wait is still going on afterwards. */
static const Task_t *blocker_of(const Task_t *task, OsEdges_t edges)
{
    unsigned stamp = ARCH_READ(task->wait_stamp);
    arch_fence();
    const OsMutex_t *mutex = ARCH_READ(task->blocked_on);
    arch_fence();
    if (!mutex)
        return edges == OS_GRAPH_UNTIMED ? ARCH_READ(task->joining) : NULL;
    uintptr_t word = ARCH_PEEK(mutex->owner);
    arch_fence();
    bool waits = ARCH_READ(task->blocked_on);
    arch_fence();
    if (!waits || (ARCH_READ(task->wait_stamp) ^ stamp) & ~OS_STAMP_KEPT)
        return NULL;
    return edges == OS_GRAPH_LENDING || stamp & OS_STAMP_UNTIMED ? (Task_t *)(word & ~OS_MUTEX_BITS)
                                                                 : NULL;
}

/* The path may run into a cycle that `start` is no part of, so it is cut off once it is longer than
 * there are tasks. A task that seems to wait for itself is being handed its mutex. */
bool os_wait_graph_has_cycle(const Task_t *start, OsEdges_t edges)
{
    os_wait_graph_enter();
    const Task_t *stuck = start, *task = start;
    bool found = false;
    uintptr_t tasks = ARCH_READ(os_live_tasks);
    for (uintptr_t steps = tasks * tasks; steps && !found; steps--) {
        const Task_t *blocker = blocker_of(task, edges);
        if (!blocker || blocker == task)
            break;
        if (blocker == stuck) {
            found = task == start;
            stuck = task;
            blocker = start;
        }
        task = blocker;
    }
    os_wait_graph_leave();
    return found;
}

void os_wait_graph_check_deadlock(const OsMutex_t *mutex)
{
    os_irq_open_window();
    if (os_wait_graph_has_cycle(os_self, OS_GRAPH_UNTIMED))
        ARCH_TRAP(OS_DEADLOCK, mutex);
}

void os_wait_graph_await_readers(void)
{
    arch_fence();
    for (unsigned index = 0; index < OS_CORES; index++) {
        uintptr_t *visits = &os_board_core_at(index)->graph_visits, seen = ARCH_READ(*visits);
        if (seen % 2) {
            arch_await_change(visits, seen);
            os_irq_open_window();
        }
    }
    arch_fence();
}
