/* The end of a run: run the fault hooks, print the fault, let the console drain, and tell the
 * board.
 *
 * An overrun or a wild pointer may have damaged any word of RAM, so nothing here depends on one
 * that was written before the fault. The work is a series of steps, which the port counts outside
 * RAM. Each step first sets up all that it needs. One that faults, as a hook may, or the printing
 * of a name through a wild pointer, is left for the next. All this code is `cold`, to keep it
 * small. */
#include <boards/board.h>
#include <kernel/end.h>
#include <kernel/run.h>
#include <string.h>

/* How long the fault hooks may take: about a second, in the watchdog's units. */
enum { HOOK_TIMEOUT = 1 << 20 };

/* A damaged name may have no end. */
enum { LONGEST_TEXT = 100 };

extern const OsCallback_t os_hooks_start[], os_hooks_end[];

/* The variables that are OS_RESTORED_FOR_HOOKS come first in the first image. Their size is this
 * symbol's address. */
extern const OsImage_t os_shared_images[];
extern const char os_restored_bytes[];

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
static Task_t *task_to_blame(OsCore_t *core, OsKind_t kind, Task_t *running)
{
    if (kind == OS_DEADLINE_MISS)
        return (Task_t *)os_fault.detail;
    if (kind != OS_WATCHDOG)
        return running;
    if (running == &core->handler && !core->callback && core->interrupted)
        running = core->interrupted;
    return running == &core->idle && os_feeder.task ? os_feeder.task : running;
}

/* Goes on as the handler pseudo-task, such that `os_core_runs_alone` holds: the console and the C
 * library then take no lock. */
static __attribute__((cold, noinline)) OsCore_t *run_alone(void)
{
    OsCore_t *core = os_board_core_at(arch_core_index());
    os_self = &core->handler;
    core->handler.core = core;
    ARCH_WRITE(os_phase, OS_ENDING);
    return core;
}

__attribute__((cold)) void os_end_begin(OsKind_t kind, Task_t *task)
{
    OsCore_t *core = run_alone();
    core->interrupted = ARCH_INTERRUPTED_TASK(core);
    os_fault.kind = kind;
    os_fault.core = core;
    os_fault.task = task_to_blame(core, kind, task);
    os_fault.callback = core->callback;
    arch_fence();
    if (!BOARD_STOPS_CORES)
        os_board_stop_others(getCoreId());
    if (kind == OS_EXIT) {
        os_board_console_drain();
        os_board_exit((int)os_fault.detail);
    }
}

/* Stops at any control character, so that the report stays one line. */
static __attribute__((cold)) void put_text(const char *text)
{
    for (const char *end = text + LONGEST_TEXT; text != end && (uint8_t)*text >= ' '; text++)
        os_console_put(*text);
}

static __attribute__((cold, noinline)) void put_address(const char *label, uintptr_t address)
{
    put_text(label);
    for (int shift = 8 * sizeof address - 4; shift >= 0; shift -= 4) {
        unsigned digit = address >> shift & 15;
        os_console_put((char)(digit + (digit < 10 ? '0' : 'a' - 10)));
    }
}

/* The two halves of the report do without `printfx`, for which a program may have no room. The
 * name comes last in the first, since it may be wild. */
static void put_kind_and_name(void)
{
    static const char kinds[] = "watchdog\0stack overflow\0deadlock\0access fault\0misaligned\0"
                                "illegal instruction\0not the owner\0wrong context\0"
                                "bad argument\0assertion\0deadline miss\0";
    const char *kind = kinds;
    for (unsigned skipped = 0; skipped < os_fault.kind && skipped < OS_EXIT; kind++)
        skipped += !*kind;
    os_console_put('\n');
    put_text("fault: ");
    put_text(kind);
    put_text(" in task ");
    bool in_callback = os_fault.task == os_self && os_fault.callback;
    const char *name = in_callback ? os_fault.callback->name : os_fault.task->name;
    if (name)
        put_text(name);
}

static void put_place(int core)
{
    put_text(" on core ");
    if (OS_CORES >= 10 && core >= 10) {
        os_console_put('1');
        core -= 10;
    }
    os_console_put((char)('0' + core));
    put_address(" at 0x", arch_code_address(&os_fault.registers, 0));
    put_address(" from 0x", arch_code_address(&os_fault.registers, 1));
    os_console_put('\n');
}

/* One step for each hook, then one for each half of the report. */
__attribute__((cold)) void os_end_take_step(void)
{
    run_alone();
    size_t step = arch_next_end_step(), hooks = os_hooks_end - os_hooks_start;
    bool prints = ARCH_READ(os_fault_on_console);
    os_board_feed_watchdog(0);
    if (step < hooks) {
        memcpy(os_shared_images->data, os_shared_images->values, (size_t)os_restored_bytes);
        os_board_set_watchdog(HOOK_TIMEOUT);
        os_board_feed_watchdog(getCoreId());
        os_hooks_start[step].run();
    } else if (prints && step == hooks) {
        put_kind_and_name();
    } else {
        if (prints)
            put_place(getCoreId());
        os_board_console_drain();
        os_board_fault(&os_fault);
    }
}
