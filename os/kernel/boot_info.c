/* What a core prints about itself at boot. */
#include <kernel/boot_info.h>
#include <libs/printfx.h>

void os_boot_print_info(const OsCore_t *core, const OsBank_t *bank)
{
    spinlock_lock_printfx();
    printfx("core %d of %d\n", getCoreId(), OS_CORES);
    for (const OsDeclaredTask_t *row = bank->tasks; row < bank->tasks_end; row++) {
        const Task_t *task = row->task;
        printfx("  task %s: priority %d, stack of %d words at %p\n", task->name,
                task->base_priority, (int)task->stack_words, (void *)task->stack_limit);
    }
    printfx("  handlers: stack of %d words at %p\n", (int)(bank->end - bank->handler_stack),
            (void *)bank->handler_stack);
    printfx("  ready queue:");
    for (const Task_t *task = core->ready; task; task = task->next)
        printfx(" %s", task->name);
    printfx("\n  timer queue: %s\n", core->timers ? "in use" : "empty");
    spinlock_unlock_printfx();
}
