/* Resources: a mutex of inherit.h, a depth for recursion, and an immediate priority ceiling. Each
 * task lists the resources that it holds, and its `ceiling_priority` follows from that list. */
#include <kernel/inherit.h>
#include <kernel/priority.h>
#include <kernel/resource.h>
#include <kernel/sched.h>

void initResource(Resource_t *resource, int ceiling)
{
    OS_CHECK(resource && os_priority_is_valid(ceiling), OS_BAD_ARGUMENT);
    *resource = (Resource_t){.ceiling = ceiling};
}

/* In a task. Becoming the owner and rising to the ceiling are one masked step, so that no task
 * below the ceiling gets in between. */
static Result_t acquire(Resource_t *resource, Time_t time)
{
    Task_t *self = os_self;
    uintptr_t saved = arch_mask();
    if (!os_mutex_acquire_fast(&resource->mutex))
        return os_mutex_acquire_until(&resource->mutex, saved, time, resource->ceiling);
    if (resource->ceiling > self->ceiling_priority) {
        self->ceiling_priority = resource->ceiling;
        os_sched_update_priority(self);
    }
    return os_sched_reschedule(saved);
}

Result_t getResourceUntil(Resource_t *resource, Time_t time)
{
    Task_t *self = os_self;
    OS_CHECK(!os_core_in_handler(), OS_WRONG_CONTEXT);
    os_wait_check_context(arch_is_unmasked(), time);
    OS_CHECK(self->base_priority <= resource->ceiling, OS_BAD_ARGUMENT);
    if (os_mutex_owner(&resource->mutex) != self) {
        if (!acquire(resource, time))
            return FAILURE;
        resource->next = self->resources;
        self->resources = resource;
    }
    resource->depth++;
    return SUCCESS;
}

void getResource(Resource_t *resource)
{
    getResourceUntil(resource, FOREVER);
}

void releaseResource(Resource_t *resource)
{
    Task_t *self = os_self;
    os_mutex_check_owner(&resource->mutex);
    if (--resource->depth)
        return;
    Resource_t **link = &self->resources;
    while (*link != resource)
        link = &(*link)->next;
    *link = resource->next;
    unsigned ceiling = os_priority_compute_ceiling();

    /* The task stays at the ceiling for as long as it may have to wait for the inheritance lock. */
    uintptr_t saved = arch_mask();
    Task_t *new_owner = NULL;
    if (!os_mutex_release_fast(&resource->mutex))
        new_owner = os_mutex_release(&resource->mutex, saved, resource->ceiling);
    self->ceiling_priority = ceiling;
    os_sched_update_priority(self);
    os_sched_wake_and_reschedule(new_owner, saved);
}
