/* The kernel's ARCH_SHARED_LOCAL variables: for each task, a stack of them in the modelled RAM. */
#include "machine.h"
#include "state.h"
#include "verdict.h"
#include "watch.h"

enum { STACKS = MAX_TASKS + 2 * OS_CORES, STACK_BYTES = 512, DEPTH = 3 };

static IN_MEMORY _Alignas(64) char stacks[STACKS][STACK_BYTES];
static IN_MODEL uint8_t ends[STACKS][DEPTH]; /* of each local, in words, the newest first */

static size_t own_stack(void)
{
    const Task_t *self = os_self;
    if (self == &self->core->handler || self == &self->core->deferred)
        return MAX_TASKS + 2 * arch_core_index() + (self == &self->core->handler);
    return self - machine_tasks;
}

void *port_push_local(size_t bytes)
{
    size_t index = own_stack(), start = ends[index][0];
    require(8 * start + bytes <= STACK_BYTES && !ends[index][DEPTH - 1], "too many shared locals");
    memmove(ends[index] + 1, ends[index], DEPTH - 1);
    ends[index][0] += (bytes + 7) / 8;
    return stacks[index] + 8 * start;
}

void port_pop_local(const char *scope)
{
    (void)scope;
    size_t index = own_stack(), start = ends[index][1], bytes = 8 * (ends[index][0] - start);
    watch_plain(stacks[index] + 8 * start, bytes, true);
    memset(stacks[index] + 8 * start, 0, bytes);
    memmove(ends[index], ends[index] + 1, DEPTH - 1);
    ends[index][DEPTH - 1] = 0;
}

void locals_pop_all(void)
{
    while (ends[own_stack()][0])
        port_pop_local(NULL);
}

bool watch_is_dead_local(const void *place)
{
    size_t offset = (uintptr_t)place - (uintptr_t)stacks;
    return offset < sizeof stacks && offset % STACK_BYTES / 8 >= ends[offset / STACK_BYTES][0];
}
