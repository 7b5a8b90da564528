/* The end of a run: stops the outputs and the other core, and tells a debugger and `smartos load`.
 * None of it depends on RAM. */
#include <boards/pico2/pico2.h>
#include <drivers/rp2350/pins.h>

/* The other core parks at its next IPI or wait for a lock. One that stays masked runs on. */
enum { STOP_TIMEOUT_CYCLES = SOC_CLOCK_HZ / 50 };

enum { PAGE_BYTES = 128 };

/* The overrides come after a pin's function, so no later write to its device undoes them (9.11.1).
 */
static void stop_outputs(void)
{
    os_pins_override(PICO2_LOW_AT_END, RP_CTRL_OUTOVER, RP_CTRL_OUTOVER_LOW);
    os_pins_override(PICO2_HIGH_AT_END, RP_CTRL_OUTOVER, RP_CTRL_OUTOVER_HIGH);
    os_pins_override(PICO2_RELEASED_AT_END, RP_CTRL_OEOVER, RP_CTRL_OEOVER_DISABLE);
}

void os_board_stop_others(int core)
{
    stop_outputs();
    if (OS_CORES == 1)
        return;
    os_board_send_ipi(os_board_core_at(2 - core));
    os_board_notify_waiters();
    uint32_t start = RP(RP_MTIME);
    while (!rp_is_locked(RP_LOCK_PARKED) && RP(RP_MTIME) - start < STOP_TIMEOUT_CYCLES)
        ;
    /* It may have undone both on its way. */
    stop_outputs();
    RP(RP_WATCHDOG_CTRL) = 0;
}

bool os_board_end_is_claimed(void)
{
    return rp_is_locked(RP_LOCK_END);
}

ARCH_INLINE void put(uint8_t byte)
{
    while (!os_board_console_can_write())
        ;
    RP(RP_UART(0) + RP_UART_DR) = byte;
}

ARCH_INLINE uint8_t get(void)
{
    while (!os_board_console_can_read())
        ;
    return os_board_console_read();
}

/* The marker is that of the FPGA boards. No text in UTF-8 has its first two bytes. */
ARCH_INLINE void announce(uint32_t state, uint32_t detail, char letter, uint8_t code)
{
    RP(RP_WATCHDOG_SCRATCH1) = detail;
    RP(RP_WATCHDOG_SCRATCH0) = state;
    put(0xC0);
    put(0xFE);
    put(letter);
    put(code);
}

void os_board_exit(int code)
{
    announce(RUN_HAS_EXITED, code, 'E', code);
    arch_park();
}

/* From here on it lets `smartos load` read SRAM, for a backtrace. A request is `R` and the address
 * of a page, low byte first. The answer is the page, the sum of its bytes and the sum of those
 * sums. */
void os_board_fault(const void *record)
{
    announce(RUN_HAS_FAULTED, (uintptr_t)record, 'F', 0);
    CSR_WRITE(RP_CSR_PMPCFGM0, 0);
    for (uint64_t heard = 0;;) {
        heard = heard >> 8 | (uint64_t)get() << 32;
        uintptr_t page = heard >> 8;
        if ((uint8_t)heard != 'R' || page % PAGE_BYTES || page < BOARD_BANKS_BASE ||
            page >= RP_SRAM_END)
            continue;
        uint8_t sum = 0, sum_of_sums = 0;
        for (int index = 0; index < PAGE_BYTES; index++) {
            uint8_t byte = ARCH_READ(((const uint8_t *)page)[index]);
            put(byte);
            sum_of_sums += sum += byte;
        }
        put(sum);
        put(sum_of_sums);
    }
}
