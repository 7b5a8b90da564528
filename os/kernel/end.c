/* The end of a run: stop the other cores, run the fault hooks, let the console drain, and tell the
 * board. All but `os_exit` runs as the handler pseudo-task, on a stack of its own. */
#include <boards/board.h>
#include <kernel/end.h>
#include <kernel/run.h>

/* How long the fault hooks may take: about a second, in the watchdog's units. */
enum { HOOK_TIMEOUT = 1 << 20 };

extern const OsCallback_t os_hooks_start[], os_hooks_end[];

OsFault_t os_fault;
OsFeeder_t os_feeder;

/* Never linked. It brings the other types that a report reads into this file's debug data. */
const union {
    OsAssertion_t assertion;
    OsDeclaredTask_t declared;
    OsState_t state;
} * os_report_types;

/* Whether a fault prints its own report. On a real board no command line can read `os_fault`, so
 * the loader sets this word in the image. */
const uint32_t os_fault_on_console = BOARD_PRINTS_FAULTS;

void os_exit(int code)
{
    ARCH_TRAP(OS_EXIT, code);
}

/* Mostly the running task. For a miss it is the late one. For the watchdog it is the task that the
 * kernel's own interrupt work had interrupted or, on an idle core, the last to feed it. */
static Task_t *task_to_blame(OsKind_t kind, Task_t *running)
{
    OsCore_t *core = os_self->core;
    if (kind == OS_DEADLINE_MISS)
        return (Task_t *)os_fault.detail;
    if (kind != OS_WATCHDOG)
        return running;
    if (running == &core->handler && !core->callback && core->interrupted)
        running = core->interrupted;
    return running == &core->idle && os_feeder.task ? os_feeder.task : running;
}

void os_end_begin(OsKind_t kind, Task_t *task)
{
    int core = getCoreId();
    os_board_feed_watchdog(0);
    os_fault.kind = kind;
    os_fault.core = os_self->core;
    os_fault.task = task_to_blame(kind, task);
    os_fault.callback = os_self->core->callback;
    arch_fence();
    ARCH_WRITE(os_phase, OS_ENDING);
    os_board_stop_others(core);
    if (kind != OS_EXIT) {
        os_board_set_watchdog(HOOK_TIMEOUT);
        os_board_feed_watchdog(core);
    }
    os_end_finish();
}

static void put_text(const char *text)
{
    while (*text)
        os_console_put(*text++);
}

/* Prints the fault's kind and place. It does without `printfx`, for which a program may have no
 * room. */
static void report(void)
{
    static const char kinds[] = "watchdog\0stack overflow\0deadlock\0access fault\0misaligned\0"
                                "illegal instruction\0not the owner\0wrong context\0"
                                "bad argument\0assertion\0deadline miss";
    const char *kind = kinds;
    for (unsigned skipped = 0; skipped < os_fault.kind; kind++)
        skipped += !*kind;
    put_text("\nfault: ");
    put_text(kind);
    put_text(" in task ");
    put_text(os_fault.callback ? os_fault.callback->name : os_fault.task->name);
    put_text(" on core ");
    int core = getCoreId();
    if (core >= 10)
        os_console_put('1');
    os_console_put((char)('0' + core % 10));
    for (int depth = 0; depth < 2; depth++) {
        put_text(depth ? " from 0x" : " at 0x");
        for (int shift = 8 * sizeof(uintptr_t) - 4; shift >= 0; shift -= 4)
            os_console_put(
                "0123456789abcdef"[arch_code_address(&os_fault.registers, depth) >> shift & 15]);
    }
    os_console_put('\n');
}

/* Each step is marked as done before it starts, so one that faults is not tried again. */
void os_end_finish(void)
{
    static size_t hooks_run;
    static bool reported;
    while (os_fault.kind != OS_EXIT && os_hooks_start + hooks_run < os_hooks_end)
        os_hooks_start[hooks_run++].run();
    os_board_feed_watchdog(0);
    if (os_fault.kind != OS_EXIT && ARCH_READ(os_fault_on_console) && !reported) {
        ARCH_WRITE(reported, true);
        report();
    }
    os_board_console_drain();
    if (os_fault.kind == OS_EXIT)
        os_board_exit((int)os_fault.detail);
    os_board_fault(&os_fault);
}
