/* The watchdog, in two stages, since these cores have no non-maskable interrupt.
 *
 * First, an alarm of TIMER0 interrupts the core that fed it last, which faults (12.8.3). If that
 * core stays masked, the chip's own watchdog resets the chip a little later (12.9). SRAM and the
 * scratch registers outlast that, so the fault is then reported from the boot, on the same core. */
#include <boards/pico2/pico2.h>
#include <kernel/core.h>

/* From the first stage to the second. */
enum { GRACE_US = 1000 };

/* The second stage counts 24 bits, so a long period goes in steps, with as long again to spare. */
enum { LONGEST_STEP_US = 8000000 };

/* RP_LOCK_WATCHDOG guards the last two, and both stages. */
static uint32_t units; /* atomic: the period, in those of 1,024 ns */
static Time_t deadline;
static int feeder;

/* It resets all but the oscillators (7.4.3), and pauses while a debugger has halted a core. */
static void start_second_stage(uint32_t microseconds, uint32_t state)
{
    RP(RP_PSM_WDSEL) = RP_PSM_ALL & ~(RP_PSM_ROSC | RP_PSM_XOSC);
    RP(RP_WATCHDOG_SCRATCH0) = state;
    RP(RP_WATCHDOG_LOAD) = microseconds;
    RP(RP_WATCHDOG_CTRL) = RP_WATCHDOG_CTRL_ENABLE | RP_WATCHDOG_CTRL_PAUSE_DBG;
}

/* With the lock. An alarm fires only when the count equals it, so one that the count has passed is
 * set again. It is never early: `os_watchdog_handle_alarm` reads the time. */
static void arm(int core, Time_t ns)
{
    bool is_last = ns <= LONGEST_STEP_US * 1000ULL;
    uint32_t microseconds = is_last ? (uint32_t)(ns >> 3) / 125 + 2 : LONGEST_STEP_US, count;
    start_second_stage(microseconds + (is_last ? GRACE_US : LONGEST_STEP_US), RUN_IS_WATCHED);
    do {
        count = RP(RP_TIMER_TIMERAWL);
        RP(RP_TIMER_ALARM(core - 1)) = count + microseconds;
    } while (RP(RP_TIMER_TIMERAWL) - count >= microseconds);
}

void os_board_set_watchdog(uint32_t period)
{
    ARCH_WRITE(units, period);
}

/* Only the core that ends the run has left the vectored mode. Its interrupts stay masked. */
static void watch_hook(int core)
{
    if (CSR_READ(mtvec) & 1)
        return;
    RP(RP_WATCHDOG_CTRL) = 0;
    RP(RP_WATCHDOG_SCRATCH1) = CSR_READ(mscratch);
    feeder = core;
    if (core)
        start_second_stage(units < LONGEST_STEP_US ? units + units / 32 + 1 : LONGEST_STEP_US,
                           RUN_IS_IN_HOOK);
}

static __attribute__((noinline)) void feed(int core)
{
    Time_t ns = 1024ULL * ARCH_READ(units), end = os_board_now() + ns;
    uintptr_t saved = rp_lock(RP_LOCK_WATCHDOG);
    deadline = end;
    feeder = core;
    if (core)
        arm(core, ns);
    else
        RP(RP_WATCHDOG_CTRL) = 0;
    rp_unlock(RP_LOCK_WATCHDOG, saved);
}

void os_board_feed_watchdog(int core)
{
    if (os_board_end_is_claimed())
        watch_hook(core);
    else
        feed(core);
}

void os_watchdog_handle_alarm(int core)
{
    RP(RP_TIMER_INTR) = RP_TIMER_ALARM_BIT(core - 1);
    if (os_board_end_is_claimed())
        return;
    uintptr_t saved = rp_lock(RP_LOCK_WATCHDOG);
    Time_t now = os_board_now();
    bool has_expired = feeder == core && now >= deadline;
    if (feeder == core && !has_expired)
        arm(core, deadline - now);
    rp_unlock(RP_LOCK_WATCHDOG, saved);
    OS_CHECK(!has_expired, OS_WATCHDOG);
}

/* The boot ROM reboots by the watchdog's timer too, so REASON alone would not tell. If it has taken
 * a new image meanwhile, it has cleared SRAM, and so `feeder` (5.2.2). */
void os_watchdog_report_reset(void)
{
    uint32_t state = RP(RP_WATCHDOG_SCRATCH0);
    RP(RP_WATCHDOG_SCRATCH0) = 0;
    if (!(RP(RP_WATCHDOG_REASON) & RP_WATCHDOG_REASON_TIMER) || !feeder ||
        (state != RUN_IS_WATCHED && state != RUN_IS_IN_HOOK))
        return;
    void (*entry)(void) =
        state == RUN_IS_WATCHED ? os_board_fault_after_reset : os_board_resume_end;
    if (OS_CORES > 1 && feeder == 2) {
        os_board_launch_second_core(entry);
        arch_park();
    }
    (void)RP(RP_SPINLOCK(RP_LOCK_PARKED)); /* the other core is in the boot ROM */
    entry();
}
