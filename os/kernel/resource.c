/* Resources: a mutex, a depth and a ceiling. */
#include <kernel/inherit.h>
#include <kernel/priority.h>
#include <kernel/resource.h>
#include <kernel/sched.h>

void initResource(Resource_t *resource, int ceiling)
{
    OS_CHECK(resource && os_is_priority(ceiling), OS_BAD_ARGUMENT);
    *resource = (Resource_t){.ceiling = ceiling};
}

/* Owning and rising are one masked step, so that no task below the ceiling gets in between. */
static Result_t acquire(Resource_t *resource, Time_t time)
{
    Task_t *self = os_self;
    uintptr_t saved = arch_mask();
    if (!os_acquire_quickly(&resource->mutex))
        return os_acquire_until(&resource->mutex, saved, time, resource->ceiling);
    if (resource->ceiling > self->own) {
        self->own = resource->ceiling;
        os_rerank(self);
    }
    return os_leave(saved);
}

Result_t getResourceUntil(Resource_t *resource, Time_t time)
{
    Task_t *self = os_self;
    OS_CHECK(!os_in_handler(), OS_WRONG_CONTEXT);
    os_check_may_wait(arch_is_unmasked(), time);
    OS_CHECK(self->priority <= resource->ceiling, OS_BAD_ARGUMENT);
    if (os_owner(&resource->mutex) != self) {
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
    os_check_owner(&resource->mutex);
    if (--resource->depth)
        return;
    Resource_t **link = &self->resources;
    while (*link != resource)
        link = &(*link)->next;
    *link = resource->next;
    unsigned own = os_own_rank();

    /* It keeps its rank for as long as it may have to wait for the inheritance lock. */
    uintptr_t saved = arch_mask();
    Task_t *heir = NULL;
    if (!os_release_quickly(&resource->mutex))
        heir = os_release(&resource->mutex, saved, resource->ceiling);
    self->own = own;
    os_rerank(self);
    os_wake_and_leave(heir, saved);
}
