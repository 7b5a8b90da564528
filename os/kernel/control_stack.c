/* A larger stack for each deferred-work task, in a program that controls tasks: `os_control_serve`
 * comes on top of the deepest of its ordinary work. */
#include <kernel/lifecycle.h>

enum { WORDS = OS_DEFERRED_STACK_WORDS + 24 };

#define DEFINE(core, unused) \
    _Alignas(16) uint32_t os_control_stack_##core[WORDS] OS_ZEROED_ON_CORE(core)
OS_EACH_CORE_(DEFINE, 0);

OS_REPLACES(os_task_init);

void os_task_init(Task_t *task, OsCore_t *core, unsigned priority, void *top, void *tls)
{
    if (task == &core->deferred) {
        uint32_t *stacks[OS_CORES];
#define LIST(core, unused) stacks[(core)-1] = os_control_stack_##core
        OS_EACH_CORE_(LIST, 0);
        task->stack = task->stack_limit = stacks[os_board_index_of(core)];
        top = task->stack + WORDS;
    }
    os_plain_os_task_init(task, core, priority, top, tls);
}
