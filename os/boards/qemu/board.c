/* QEMU's `virt` machine: its PLIC, its real-time clock as the watchdog, and its exit device. It has
 * no pins, so the LEDs are a variable and the inputs stay low. */
#include <arch/riscv/pmp.h>
#include <boards/board.h>
#include <kernel/end.h>
#include <kernel/irq.h>
#include <kernel/lock.h>
#include <soc/map.h>

#define WORD(address) (*(volatile uint32_t *)(address))

#define FINISHER      WORD(0x00100000)
#define FINISHER_PASS 0x5555

#define RTC_TIME_LOW    WORD(0x00101000) /* reading it latches the high word */
#define RTC_TIME_HIGH   WORD(0x00101004)
#define RTC_ALARM_LOW   WORD(0x00101008) /* writing it sets the alarm */
#define RTC_ALARM_HIGH  WORD(0x0010100C)
#define RTC_IRQ_ENABLED WORD(0x00101010)

/* Each hart has a context for machine mode, then one for supervisor mode. */
#define PLIC_PRIORITY(source) WORD(0x0C000000 + 4 * (source))
#define PLIC_ENABLE(core)     WORD(0x0C002000 + 0x100 * ((core)-1))
#define PLIC_THRESHOLD(core)  WORD(0x0C200000 + 0x2000 * ((core)-1))
#define PLIC_CLAIM(core)      WORD(0x0C200004 + 0x2000 * ((core)-1))

enum { SOURCE_UART = 10, SOURCE_RTC = 11 };

#define STOP_TIMEOUT OS_MS(200)

extern const char os_rom_start[], os_rom_end[], os_shared_guard[], os_shared_start[];

static uint32_t leds;
static uint32_t watchdog_period;
static OsLock_t devices; /* guards the PLIC's enables, the clock's latches and `routes` */
static int routes[SOURCE_RTC + 1];

void os_board_start_core(int core)
{
    /* As on the chip: ROM cannot be written and the unmapped region faults. Runaway recursion ends
     * in the guard region below the bank's stacks or below shared RAM, before it reaches a core's
     * state. */
    const OsBank_t *bank = &os_banks[core - 1];
    const ArchRegion_t regions[ARCH_REGIONS] = {
        {(uintptr_t)os_rom_start, (uintptr_t)os_rom_end, ARCH_READ_AND_RUN},
        {SOC_UNMAPPED_BASE, (uintptr_t)SOC_UNMAPPED_BASE + SOC_UNMAPPED_WINDOW, ARCH_NO_ACCESS},
        {(uintptr_t)bank->guard, (uintptr_t)bank->stacks, ARCH_NO_ACCESS},
        {(uintptr_t)os_shared_guard, (uintptr_t)os_shared_start, ARCH_NO_ACCESS},
    };
    arch_protect(regions);
    os_self->core->handle_external = os_irq_handle_external; /* the watchdog is a line here */
    PLIC_THRESHOLD(core) = 0;
    if (core == 1) {
        UART_16550(FCR) = UART_16550_FCR_ENABLE;
        PLIC_PRIORITY(SOURCE_UART) = 1;
        PLIC_PRIORITY(SOURCE_RTC) = 1;
    }
}

static void route(int source, int core)
{
    int old = routes[source];
    routes[source] = core;
    if (old && old != core)
        PLIC_ENABLE(old) &= ~(1U << source);
    if (core)
        PLIC_ENABLE(core) |= 1U << source;
    PLIC_PRIORITY(source) = 1; /* QEMU looks at new enables only after a write such as this */
}

void os_board_route_irq(int line, int core)
{
    if (line != IRQ_UART)
        return;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire(&devices, ARCH_MASKED);
    route(SOURCE_UART, core);
    os_lock_release(&devices, ticket);
    arch_restore(saved);
}

int os_board_claim_irq(int core)
{
    uint32_t source = PLIC_CLAIM(core);
    OS_CHECK(source != SOURCE_RTC, OS_WATCHDOG);
    return source == SOURCE_UART ? IRQ_UART : -1;
}

void os_board_complete_irq(int core, int line)
{
    (void)line;
    PLIC_CLAIM(core) = SOURCE_UART;
}

void os_board_set_leds(uint16_t mask, bool on)
{
    if (on)
        __atomic_fetch_or(&leds, mask, __ATOMIC_RELAXED);
    else
        __atomic_fetch_and(&leds, ~mask, __ATOMIC_RELAXED);
}

void os_board_toggle_leds(uint16_t mask)
{
    __atomic_fetch_xor(&leds, mask, __ATOMIC_RELAXED);
}

uint16_t os_board_leds(void)
{
    return ARCH_READ(leds);
}

uint16_t os_board_inputs(void)
{
    return 0;
}

void os_board_select_edges(uint32_t edges)
{
    (void)edges;
}

uint32_t os_board_take_edges(uint32_t edges)
{
    (void)edges;
    return 0;
}

void os_board_set_watchdog(uint32_t period)
{
    ARCH_WRITE(watchdog_period, period);
}

void os_board_feed_watchdog(int core)
{
    /* This one is maskable, so it cannot disturb the end of a run, where the lock may be lost. */
    if (os_board_end_is_claimed() || !core)
        return;
    uintptr_t saved = arch_mask();
    uintptr_t ticket = os_lock_acquire(&devices, ARCH_MASKED);
    uint64_t alarm = RTC_TIME_LOW;
    alarm += ((uint64_t)RTC_TIME_HIGH << 32) + 1024ULL * watchdog_period;
    RTC_ALARM_HIGH = alarm >> 32;
    RTC_ALARM_LOW = alarm;
    RTC_IRQ_ENABLED = 1;
    route(SOURCE_RTC, core);
    os_lock_release(&devices, ticket);
    arch_restore(saved);
}

/* The others park when they next take an interrupt or wait for a lock. One that does neither runs
 * on until the machine exits. */
void os_board_stop_others(int core)
{
    for (int other = 1; other <= OS_CORES; other++) {
        if (other != core)
            os_board_send_ipi(os_board_core_at(other - 1));
    }
    Time_t limit = os_board_now() + STOP_TIMEOUT;
    while (WORD(BOARD_END_REGISTER) % BOARD_END_CLAIMED < OS_CORES - 1 && os_board_now() < limit)
        arch_doze();
}

bool os_board_end_is_claimed(void)
{
    return WORD(BOARD_END_REGISTER) & BOARD_END_CLAIMED;
}

/* QEMU's own exit status could not tell these apart, so the command line reads them from RAM. */
volatile struct {
    uint32_t faulted, code;
} os_board_outcome;

static __attribute__((noreturn)) void finish(bool faulted, uint32_t code)
{
    os_board_outcome.faulted = faulted;
    os_board_outcome.code = code;
    arch_fence();
    FINISHER = FINISHER_PASS;
    arch_park();
}

void os_board_exit(int code)
{
    finish(false, code);
}

void os_board_fault(const void *record)
{
    finish(true, (uintptr_t)record);
}
