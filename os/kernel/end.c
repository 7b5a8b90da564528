/* The end of a run: stop the others, run the hooks, let the console drain, and tell the board. */
#include <boards/board.h>
#include <drivers/uart_port.h>
#include <kernel/end.h>
#include <kernel/run.h>

#ifndef OS_FAULT_ON_UART
#define OS_FAULT_ON_UART 0
#endif

/* About a second, in the watchdog's units. */
enum { HOOK_PATIENCE = 1 << 20 };

extern const OsRoutine_t os_hooks_start[], os_hooks_end[];

OsFault_t os_fault;
OsFeeder_t os_feeder;

/* Never linked. It brings the other types that a report reads into this file's debug data. */
const union {
    OsAssertion_t assertion;
    OsDeclaredTask_t declared;
    OsState_t state;
} * os_report_types;

/* A board has no command line to read `os_fault`, so whatever loads one sets this word. */
const uint32_t os_fault_on_uart = OS_FAULT_ON_UART;

void os_exit(int code)
{
    ARCH_TRAP(OS_EXIT, code);
}

static Task_t *culprit(OsKind_t kind, Task_t *running)
{
    OsCore_t *core = os_self->core;
    if (kind == OS_DEADLINE_MISS)
        return (Task_t *)os_fault.detail;
    if (kind != OS_WATCHDOG)
        return running;
    if (running == &core->handler && !core->routine && core->interrupted)
        running = core->interrupted;
    return running == &core->idle && os_feeder.task ? os_feeder.task : running;
}

void os_end(OsKind_t kind, Task_t *task)
{
    int core = getCoreId();
    os_board_feed_watchdog(0);
    os_fault.kind = kind;
    os_fault.core = os_self->core;
    os_fault.task = culprit(kind, task);
    os_fault.routine = os_self->core->routine;
    arch_fence();
    ARCH_WRITE(os_phase, OS_ENDING);
    os_board_stop_others(core);
    if (kind != OS_EXIT) {
        os_board_set_watchdog(HOOK_PATIENCE);
        os_board_feed_watchdog(core);
    }
    os_end_finish();
}

static void put_text(const char *text)
{
    while (*text)
        os_uart_put(*text++);
}

/* Without `printfx`, which the application may not have room for. */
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
    put_text(os_fault.routine ? os_fault.routine->name : os_fault.task->name);
    put_text(" on core ");
    int core = getCoreId();
    if (core >= 10)
        os_uart_put('1');
    os_uart_put((char)('0' + core % 10));
    for (int index = 0; index < 2; index++) {
        put_text(index ? " from 0x" : " at 0x");
        for (int shift = 28; shift >= 0; shift -= 4)
            os_uart_put("0123456789abcdef"[os_fault.registers[index] >> shift & 15]);
    }
    os_uart_put('\n');
}

/* Each step is marked as done before it starts, so one that faults is not tried again. */
void os_end_finish(void)
{
    static size_t hooks_run;
    static bool reported;
    while (os_fault.kind != OS_EXIT && os_hooks_start + hooks_run < os_hooks_end)
        os_hooks_start[hooks_run++].run();
    os_board_feed_watchdog(0);
    if (os_fault.kind != OS_EXIT && ARCH_READ(os_fault_on_uart) && !reported) {
        ARCH_WRITE(reported, true);
        report();
    }
    os_uart_drain();
    if (os_fault.kind == OS_EXIT)
        os_board_exit((int)os_fault.detail);
    os_board_fault(&os_fault);
}
