/* From reset to the first task, on RAM that holds garbage. docs/kernel-internals.md has the steps.
 */
#include <boards/board.h>
#include <kernel/boot_info.h>
#include <kernel/clerk.h>
#include <kernel/irq.h>
#include <kernel/lifecycle.h>
#include <kernel/run.h>
#include <kernel/sched.h>
#include <kernel/timer.h>
#include <string.h>

/* The handler's stack is all that is left of its bank; this is the least. */
#ifndef OS_HANDLER_STACK_WORDS
#define OS_HANDLER_STACK_WORDS 256
#endif

/* The start is announced this many cycles ahead, so that all cores begin together. A periodic task
 * has timers to set first, behind those of the tasks before it; these allow for one shared bus. */
enum { LEAD_PER_CORE = 120, LEAD_PER_TASK = 400, LEAD_PER_PAIR = 60 };
#define CYCLE_NS ((1000000000 - 1) / SOC_CLOCK_HZ + 1)

#define RESERVE(core, words)                                    \
    OsCore_t os_core_##core OS_SECTION_(".bss.os_core." #core); \
    uint32_t os_handler_words_##core[words] OS_SECTION_(".bss.os_handler_stack." #core)
OS_EACH_CORE_(RESERVE, OS_HANDLER_STACK_WORDS);

extern const OsImage_t os_shared_images[2];
extern const OsRoutine_t os_startups_start[], os_startups_end[];
extern void (*const os_constructors_start[])(void), (*const os_constructors_end[])(void);

uintptr_t os_phase;
Time_t os_start_time;
uintptr_t os_cores_ready;
static uintptr_t lead_cycles;

static void fill(const OsImage_t *image)
{
    memcpy(image->data, image->values, image->data_bytes);
    memset(image->zeros, 0, image->zero_bytes);
}

/* One of the three tasks that every core has. They share their thread-local data. */
static __attribute__((noinline)) void prepare_own(OsCore_t *core, Task_t *task, const char *name,
                                                  unsigned rank, uint32_t *stack, uint32_t *top)
{
    task->name = name;
    task->stack = task->stack_limit = stack;
    os_task_init(task, core, rank, top, os_banks[arch_index_of(core)].tls);
}

static void call_entry(void *entry)
{
    ((void (*)(void))entry)();
}

static void prepare_tasks(OsCore_t *core, const OsBank_t *bank)
{
    char *tls = bank->tls;
    uintptr_t lead = LEAD_PER_CORE, next_lead = LEAD_PER_TASK;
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
        os_make_ready(task);
        arch_fetch_add(&os_alive, 1);
        if (row->periodic)
            lead += next_lead += LEAD_PER_PAIR;
    }
    arch_fetch_add(&lead_cycles, lead);
}

static void start_up(void)
{
    arch_await(&os_cores_ready, OS_CORES);
    OsCore_t *core = os_self->core;
    for (const OsRoutine_t *each = os_handlers_start; each < os_handlers_end; each++) {
        core->routine = each; /* so that a fault has its name */
        each->install(each);
    }
    core->routine = NULL;
    for (void (*const *each)(void) = os_constructors_start; each < os_constructors_end; each++)
        (*each)();
    for (const OsRoutine_t *each = os_startups_start; each < os_startups_end; each++) {
        os_run_routine(core, each);
        OS_CHECK(!os_self->spinlocks, OS_WRONG_CONTEXT);
    }
    core->routine = NULL;
    if (!os_alive && os_handlers_end - os_handlers_start == 0)
        os_exit(0);
    os_start_time = arch_now() + (Time_t)(LEAD_PER_CORE + lead_cycles) * CYCLE_NS;
    arch_fence();
    ARCH_WRITE(os_phase, OS_RUNNING);
}

static void boot_core(void)
{
    unsigned index = arch_core_index();
    OsCore_t *core = os_self->core;
    const OsBank_t *bank = &os_banks[index];
    os_board_start_core((int)index + 1);
    arch_clear_signal(core);
    prepare_tasks(core, bank);
    os_print_boot_info(core, bank);
    arch_fetch_add(&os_cores_ready, 1);
    if (index == 0)
        start_up();
    arch_await(&os_phase, OS_RUNNING);

    for (const OsDeclaredTask_t *row = bank->tasks; row < bank->tasks_end; row++) {
        if (row->periodic)
            row->periodic->begin(row->task);
    }
    os_timer_start(&os_self->timer, os_start_time, NULL);
    arch_await_alarm();
    os_timer_stop(&os_self->timer);
    arch_start(core->ready);
}

/* From the reset vector, on the handler's stack. The other cores come once core 1 signals them. */
void os_boot(unsigned index)
{
    if (index == 0) {
        fill(&os_shared_images[0]);
        fill(&os_shared_images[1]);
        for (unsigned other = 1; other < OS_CORES; other++)
            arch_signal(arch_core_at(other));
    }
    arch_fence();
    const OsBank_t *bank = &os_banks[index];
    OsCore_t *core = arch_core_at(index);
    fill(&bank->image);
    prepare_own(core, &core->idle, "idle", 0, NULL, NULL);
    core->ready = &core->idle;
    prepare_own(core, &core->clerk, "kernel", TAG_MASKED, core->clerk_stack,
                core->clerk_stack + OS_CLERK_STACK_WORDS);
    core->clerk.entry = os_clerk_main;
    core->clerk.state = OS_SLEEPING;
    prepare_own(core, &core->handler, "start-up", TAG_MASKED, bank->handler_stack, bank->end);
    arch_become(&core->handler, boot_core);
}
