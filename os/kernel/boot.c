/* From reset to the first task. RAM holds garbage at first, and interrupts are masked throughout.
 *
 *   1. Core 1 fills shared and IPC RAM, and releases the other cores (`os_boot`).
 *   2. Each core fills its own bank, prepares its tasks and counts itself ready (`boot_core`).
 *   3. Core 1 installs the handlers, and runs constructors and start-up code (`start_up`).
 *   4. It announces a start time. Each core sets its periodic tasks' timers, and sleeps until then.
 */
#include <boards/board.h>
#include <kernel/boot_info.h>
#include <kernel/deferred.h>
#include <kernel/irq.h>
#include <kernel/lifecycle.h>
#include <kernel/optional.h>
#include <kernel/run.h>
#include <kernel/sched.h>
#include <kernel/timer.h>
#include <string.h>

/* The handlers' stack is all that is left of a core's bank. This is the least. */
#ifndef OS_HANDLER_STACK_WORDS
#define OS_HANDLER_STACK_WORDS 256
#endif

/* The start time lies ahead by as many cycles as the cores need to get ready for it, so that they
 * all begin together. Periodic tasks add to that. The figure allows for all cores sharing one bus.
 */
enum { LEAD_PER_CORE = 120 };
#define CYCLE_NS ((1000000000 - 1) / BOARD_CLOCK_HZ + 1)

#define RESERVE(core, words)                                    \
    OsCore_t os_core_##core OS_SECTION_(".bss.os_core." #core); \
    uint32_t os_handler_words_##core[words] OS_SECTION_(".bss.os_handler_stack." #core)
OS_EACH_CORE_(RESERVE, OS_HANDLER_STACK_WORDS);

extern const OsImage_t os_shared_images[2];
extern const OsCallback_t os_startups_start[], os_startups_end[];
extern void (*const os_constructors_start[])(void), (*const os_constructors_end[])(void);

uintptr_t os_phase;
uintptr_t os_cores_ready; /* atomic: the cores that have done step 2 */
Time_t os_start_time;

/* Out of line, or GCC works the address out again for each use. */
static __attribute__((noinline)) const OsBank_t *own_bank(void)
{
    return &os_banks[arch_core_index()];
}

static void fill(const OsImage_t *image)
{
    memcpy(image->data, image->values, image->data_bytes);
    memset(image->zeros, 0, image->zero_bytes);
}

/* Prepares a core's idle task, deferred-work task or handler pseudo-task. The three share their
 * thread-local data. */
static __attribute__((noinline)) void prepare_kernel_task(Task_t *task, OsCore_t *core,
                                                          unsigned priority, uint32_t *top,
                                                          uint32_t *stack, const char *name)
{
    task->name = name;
    task->stack = task->stack_limit = stack;
    os_task_init(task, core, priority, top, os_banks[os_board_index_of(core)].tls);
}

static void call_entry(void *entry)
{
    ((void (*)(void))entry)();
}

/* Creates this core's declared tasks, and makes them ready. */
static void prepare_tasks(OsCore_t *core, const OsBank_t *bank)
{
    char *tls = bank->tls;
    for (const OsDeclaredTask_t *row = bank->tasks; row < bank->tasks_end; row++) {
        Task_t *task = row->task;
        uint32_t *top = row->stack + OS_STACK_SPAN_(row->words);
        os_task_paint(task, row->stack, top - row->words, top);
        os_task_init(task, core, row->priority, top, tls += os_tls.bytes);
        task->name = row->name;
        task->entry = call_entry;
        task->argument = row->entry;
        task->stack_words = row->words;
        task->periodic = row->periodic;
        os_sched_make_ready(task);
        arch_fetch_add(&os_live_tasks, 1);
    }
}

/* The linker script puts this between the functions of .preinit_array and the constructors. An
 * application may have its own. */
__attribute__((weak)) void _init(void)
{
}

/* On core 1, while the others wait. */
static void start_up(void)
{
    arch_await(&os_cores_ready, OS_CORES);
    OsCore_t *core = os_self->core;
    for (const OsCallback_t *each = os_handlers_start; each < os_handlers_end; each++) {
        core->callback = each; /* so that a fault has its name */
        each->install(each);
    }
    core->callback = NULL;
    for (void (*const *each)(void) = os_constructors_start; each < os_constructors_end; each++)
        (*each)();
    for (const OsCallback_t *each = os_startups_start; each < os_startups_end; each++) {
        os_irq_run_callback(core, each);
        OS_CHECK(!os_self->spinlocks, OS_WRONG_CONTEXT);
    }
    core->callback = NULL;
    if (!os_live_tasks && os_handlers_end - os_handlers_start == 0)
        os_exit(0);
    uint32_t lead = LEAD_PER_CORE * (1 + OS_CORES);
    if (OS_IS_LINKED(periodic_lead))
        lead += os_optional_periodic_lead();
    os_start_time = os_board_now() + (Time_t)lead * CYCLE_NS;
    arch_fence();
    ARCH_WRITE(os_phase, OS_RUNNING);
    os_board_notify_waiters();
}

/* On each core, as its handler pseudo-task. */
static void boot_core(void)
{
    unsigned index = arch_core_index();
    OsCore_t *core = os_self->core;
    const OsBank_t *bank = own_bank();
    os_board_start_core((int)index + 1);
    os_board_clear_ipi(core);
    prepare_tasks(core, bank);
    OS_PRINT_BOOT_INFO(core, bank);
    arch_fetch_add(&os_cores_ready, 1);
    os_board_notify_waiters();
    if (index == 0)
        start_up();
    arch_await(&os_phase, OS_RUNNING);

    for (const OsDeclaredTask_t *row = bank->tasks; row < bank->tasks_end; row++) {
        if (row->periodic)
            row->periodic->begin(row->task);
    }
    os_sched_update_level(core);
    os_board_set_alarm(os_start_time);
    arch_await_alarm();
    os_board_set_alarm(FOREVER);
    if (core->timers && core->timers->priority >= core->level)
        os_sched_update_level(core); /* which sets the alarm again */
    arch_start(core->ready);
}

/* The port calls this from reset, on the handlers' stack, with no `os_self` yet. Any core but the
 * first comes only once it is released. */
void os_boot(unsigned index)
{
    if (index == 0) {
        fill(&os_shared_images[0]);
        fill(&os_shared_images[1]);
        for (unsigned other = 1; other < OS_CORES; other++)
            os_board_release_core(os_board_core_at(other));
    }
    arch_fence();
    const OsBank_t *bank = own_bank();
    OsCore_t *core = os_board_core_at(index);
    fill(&bank->image);
    prepare_kernel_task(&core->idle, core, 0, NULL, NULL, "idle");
    core->ready = &core->idle;
    prepare_kernel_task(&core->deferred, core, OS_KERNEL_PRIORITY,
                        core->deferred_stack + OS_DEFERRED_STACK_WORDS, core->deferred_stack,
                        "kernel");
    core->deferred.entry = os_deferred_main;
    core->deferred.state = OS_SLEEPING;
    prepare_kernel_task(&core->handler, core, OS_KERNEL_PRIORITY, bank->end, bank->handler_stack,
                        "start-up");
    arch_run_as(&core->handler, boot_core);
}
