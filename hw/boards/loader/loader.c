/* The boot loader: takes an application over the UART, checks it, and starts it.
 * docs/fpga.md gives the protocol.
 *
 * It runs from a ROM of its own, on core 1, and has no data but its stack. It never waits for the
 * host with a time limit, since a knock resets it wherever it is.
 *
 * lint: -DIDENTITY='"a board"' */
#include <soc/map.h>
#include <soc/settings.h>
#include <stdint.h>

#define UART(name)   (*(volatile uint8_t *)(SOC_UART_BASE + SOC_UART_##name))
#define SYSCTL(name) ((volatile uint32_t *)(SOC_SYSCTL_BASE + SOC_SYSCTL_##name))
#define BOOT(name)   ((volatile uint32_t *)(SOC_BOOT_BASE + SOC_BOOT_##name))

enum { ESCAPE = 0xDB, ESCAPED_BIT = 0x20 };
enum { WORDS_PER_TICK = 16, CHECKED_WORDS_PER_TICK = 256 };
enum { MIE_EXTERNAL = 1 << 11 };

_Noreturn void loader_main(void);

static void put(char byte)
{
    while (!(UART(LSR) & SOC_UART_LSR_ROOM)) {
    }
    UART(DATA) = byte;
}

static void say(const char *text)
{
    while (*text)
        put(*text++);
}

static inline uint8_t get_raw(void)
{
    while (!(UART(LSR) & SOC_UART_LSR_READY))
        __asm__ volatile("wfi");
    return UART(DATA);
}

static uint32_t get_word(void)
{
    uint32_t word = 0;
    for (int shift = 0; shift < 32; shift += 8) {
        uint32_t byte = get_raw();
        if (byte == ESCAPE)
            byte = get_raw() ^ ESCAPED_BIT;
        word |= byte << shift;
    }
    return word;
}

/* Four more bytes of CRC-32, as zlib has it. */
static uint32_t crc_add(uint32_t crc, uint32_t word)
{
    static const uint32_t nibbles[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4,
        0x4DB26158, 0x5005713C, 0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C,
        0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };
    crc = ~crc ^ word;
    for (int i = 0; i < 8; i++)
        crc = crc >> 4 ^ nibbles[crc & 15];
    return ~crc;
}

/* Reads the ROM back, so the check covers what will run, not only what arrived. */
static uint32_t crc_of_rom(uint32_t words)
{
    const volatile uint32_t *rom = (const volatile uint32_t *)SOC_ROM_BASE;
    __asm__("" : "+r"(rom)); /* the ROM's address is 0, but this is no null pointer */
    uint32_t crc = 0;
    for (uint32_t i = 1; i <= words; i++) {
        crc = crc_add(crc, *rom++);
        if (i % CHECKED_WORDS_PER_TICK == 0)
            put(',');
    }
    return crc;
}

static _Noreturn void finish(void)
{
    __asm__ volatile("csrw mie, zero");
    for (;;)
        __asm__ volatile("wfi");
}

static _Noreturn void refuse(const char *reason)
{
    say(reason);
    finish();
}

void loader_main(void)
{
    /* A byte ends `wfi`, but interrupts stay masked. */
    UART(IER) = SOC_UART_IER_RX;
    SYSCTL(IRQ_ROUTE)[SOC_IRQ_UART] = 1;
    __asm__ volatile("csrw mie, %0" : : "r"(MIE_EXTERNAL));

    /* Reset may have cut a frame short. Bytes of all ones let the host find the next start bit. */
    say("\xFF\xFF\n" IDENTITY "\n");

    uint32_t words = get_word();
    uint32_t crc = get_word();
    if (get_word() != crc_add(crc_add(0, words), crc))
        refuse("bad header\n");
    if (words == 0 || words > SOC_ROM_BYTES / 4)
        refuse("bad size\n");

    for (uint32_t i = 0; i < words; i++) {
        BOOT(LOAD)[i] = get_word();
        if (i % WORDS_PER_TICK == WORDS_PER_TICK - 1)
            put('.');
    }
    if (crc_of_rom(words) != crc)
        refuse("bad checksum\n");

    say("started\n");
    while (!(UART(LSR) & SOC_UART_LSR_DRAINED)) {
    }
    *BOOT(START) = 1;
    finish();
}
