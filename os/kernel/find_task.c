/* Finding a task by its name. */
#include <kernel/control.h>
#include <kernel/lifecycle.h>
#include <kernel/lock.h>
#include <string.h>

static Task_t *find_declared(const char *name)
{
    Task_t *found = NULL;
    for (const OsDeclaredTask_t *row = os_tasks_start; row < os_tasks_end; row++) {
        if (strcmp(row->name, name) != 0)
            continue;
        if (row->task->core == os_self->core)
            return row->task;
        found = found ? found : row->task;
    }
    return found;
}

/* Each locked section compares one name. A task that ends in between moves the younger ones to
 * lower places, so this goes from the youngest down, and misses none. */
static Task_t *find_created(const char *name)
{
    Task_t *found = NULL;
    for (size_t places = SIZE_MAX; places;) {
        uintptr_t saved = arch_mask();
        uintptr_t ticket = os_lock_acquire(&os_registry_lock, saved);
        Task_t *task = os_created;
        size_t place = 0;
        for (; task && task->next_created && place + 1 < places; place++)
            task = task->next_created;
        if (task && strcmp(task->name, name) == 0)
            found = task;
        os_lock_release(&os_registry_lock, ticket);
        arch_restore(saved);
        places = place;
    }
    return found;
}

OS_API Task_t *findTask(const char *name)
{
    OS_CHECK(name, OS_BAD_ARGUMENT);
    Task_t *task = find_declared(name);
    return task ? task : find_created(name);
}
