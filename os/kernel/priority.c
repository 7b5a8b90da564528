/* Reading and changing the caller's priority. */
#include <kernel/priority.h>
#include <kernel/sched.h>

int getPriority(void)
{
    return ARCH_READ(os_self->rank);
}

void setPriority(int priority)
{
    OS_CHECK(!os_in_handler(), OS_WRONG_CONTEXT);
    OS_CHECK(os_is_priority(priority), OS_BAD_ARGUMENT);
    os_self->priority = priority;
    unsigned own = os_own_rank();
    uintptr_t saved = arch_mask();
    os_self->own = own;
    os_rerank(os_self);
    os_leave(saved);
}
