/* Starts core 0, holds core 1 until its launch (data sheet 5.3), and serves the calls for flash
 * (5.4). The calls' addresses are the model's own, so a program must look them up. */
#include "bootrom.h"

#include "bus.h"
#include "engine.h"

#define CODE(first, second) ((first) | (second) << 8)

enum { MAGIC = 0x10, LOOKUP_VALUE_POINTER = 0x7df8, LOOKUP_ENTRY_POINTER = 0x7dfa };
enum { FOR_RISCV = 1, FOR_DATA = 0x40, CALL_CYCLES = 200 };

enum address {
    TRAP_VECTOR = 0x7000,
    RETURNED = 0x7004, /* from a core's entry point */
    RESET_VECTOR = 0x7008,
    HOLDING_PEN = 0x700c,
    LOOKUP_VALUE = 0x7010,
    LOOKUP_ENTRY = 0x7014,
    AWAIT_FLASH = 0x7018,
    XIP_SETUP = 0x701c,
    DEVINFO_POINTER = 0x7020,
    FIRST_CALL = 0x7100,
};

enum call {
    CONNECT_INTERNAL_FLASH,
    FLASH_EXIT_XIP,
    FLASH_RANGE_ERASE,
    FLASH_RANGE_PROGRAM,
    FLASH_FLUSH_CACHE,
    FLASH_ENTER_CMD_XIP,
    FLASH_SELECT_XIP_READ_MODE,
    BOOTROM_STATE_RESET,
    CALLS,
};

static const uint16_t codes[CALLS] = {
    CODE('I', 'F'), CODE('E', 'X'), CODE('R', 'E'), CODE('R', 'P'),
    CODE('F', 'C'), CODE('C', 'X'), CODE('X', 'M'), CODE('S', 'R'),
};

/* Boot RAM starts with a function that restores the boot's mode of reading flash. */
enum { BOOTRAM_BASE = 0x400e0000, XIP_SETUP_WORDS = 64, DEVINFO = 0x100, DEVINFO_16_MIB = 0x0c00 };

static const struct reg bootram_registers[] = {
    {"XIP_SETUP[%u]", 0, .stored = UINT32_MAX, .count = XIP_SETUP_WORDS, .stride = 4},
    {"FLASH_DEVINFO", DEVINFO, .status = 0xffff, .reset = DEVINFO_16_MIB},
    {"BOOTLOCK%u", 0x80c, .strobes = UINT32_MAX, .reset = 1, .count = 8, .stride = 4},
    {0},
};

static void fill_bootram(struct block *self)
{
    REG(self, 0) = (XIP_SETUP & ~0xfff) | 0x2b7;        /* lui t0, %hi(XIP_SETUP) */
    REG(self, 4) = (XIP_SETUP & 0xfff) << 20 | 0x28067; /* jr %lo(XIP_SETUP)(t0) */
}

struct block bootram_block = {"BOOTRAM", BOOTRAM_BASE, bootram_registers, .reset = fill_bootram};

/* Core 1 echoes each word. A 0, or a first word other than 1, starts the exchange again. */
static struct {
    enum { DRAINING, ECHOING, LISTENING } doing;
    unsigned count;
    uint32_t words[5]; /* 0, 1, mtvec, sp and the entry point */
} launch;

static bool has_left_xip;

void bootrom_enter(struct hart *hart)
{
    hart->pc = hart->next_pc = RESET_VECTOR;
    hart->mtvec = TRAP_VECTOR;
}

uint32_t bootrom_read(uint32_t address, unsigned bytes)
{
    uint32_t word = address & ~3u, value;
    if (word == MAGIC)
        value = 'M' | 'u' << 8 | 2 << 16 | 2 << 24;
    else if (word == LOOKUP_VALUE_POINTER)
        value = LOOKUP_VALUE | LOOKUP_ENTRY << 16;
    else if (word == DEVINFO_POINTER)
        value = BOOTRAM_BASE + DEVINFO;
    else
        refuse("a load from 0x%08x, in the boot ROM, of which the model has only the well-known "
               "pointers",
               address);
    return value >> address % 4 * 8 & UINT32_MAX >> (32 - 8 * bytes);
}

static void enter_program(struct hart *hart, uint32_t pc, uint32_t sp)
{
    engine_set(hart, RA, RETURNED);
    engine_set(hart, SP, sp);
    engine_set(hart, GP, INVALID_POINTER);
    hart->next_pc = pc & ~1u;
}

static void hold_core1(struct hart *hart)
{
    uint32_t word;
    if (launch.doing == DRAINING) {
        while (sio_receive(hart->id, &word))
            continue;
        launch.words[launch.count = 0] = 0;
        launch.doing = ECHOING;
    }
    if (launch.doing == ECHOING && sio_send(hart->id, launch.words[launch.count])) {
        hart_unblock(&harts[0]);
        hart_unblock(&harts[1]);
        launch.doing = LISTENING;
        if (++launch.count == COUNT_OF(launch.words)) {
            hart->mtvec = launch.words[2] & ~2u;
            enter_program(hart, launch.words[4], launch.words[3]);
            return;
        }
    } else if (launch.doing == LISTENING && sio_receive(hart->id, &word)) {
        launch.words[launch.count] = word;
        launch.doing = !word || (launch.count == 1 && word != 1) ? DRAINING : ECHOING;
        return;
    }
    hart_block(hart);
}

static uint32_t look_up(uint32_t code, uint32_t flags, bool wants_entry)
{
    if (code == CODE('F', 'D') && flags & FOR_DATA && !wants_entry)
        return DEVINFO_POINTER;
    for (unsigned call = 0; call < CALLS; call++) {
        if (codes[call] == code && flags & FOR_RISCV && wants_entry)
            return FIRST_CALL + 4 * call;
        if (codes[call] == code)
            refuse("on RISC-V, a boot ROM's function is found by the lookup at 0x%x, with flag 1",
                   LOOKUP_ENTRY_POINTER);
    }
    refuse("the model leaves out the boot ROM's entry 0x%04x", code);
}

/* The ROM itself checks nothing. */
static void check_range(const char *name, uint32_t offset, uint32_t bytes, uint32_t unit)
{
    flash_require_connection();
    if (!has_left_xip)
        refuse("%s needs flash_exit_xip first", name);
    if (offset % unit || bytes % unit)
        refuse("%s needs an offset and a length that are multiples of %u, not 0x%x and %u", name,
               unit, offset, bytes);
    if (offset > FLASH_BYTES || bytes > FLASH_BYTES - offset)
        refuse("%s at offset 0x%x goes past the Pico 2's 4 MiB of flash", name, offset);
}

static void erase(uint32_t offset, uint32_t bytes, uint32_t block_bytes, uint8_t command)
{
    check_range("flash_range_erase", offset, bytes, FLASH_SECTOR_BYTES);
    if (block_bytes && block_bytes <= bytes && block_bytes != flash_bytes_erased_by(command))
        refuse("flash_range_erase: command 0x%02x does not erase %u bytes", command, block_bytes);
    flash_erase(offset, bytes, block_bytes);
}

static void program(uint32_t offset, uint32_t source, uint32_t bytes)
{
    check_range("flash_range_program", offset, bytes, FLASH_PAGE_BYTES);
    if (!is_in_sram(source) || bytes > SRAM_BASE + SRAM_BYTES - source)
        refuse("flash_range_program needs its data in SRAM, not at 0x%08x", source);
    flash_program(offset, sram + (source - SRAM_BASE), bytes);
}

static void call(struct hart *hart, enum call call)
{
    uint32_t a0 = engine_get(hart, A0), a1 = engine_get(hart, A1), a2 = engine_get(hart, A2);
    if (flash_is_busy())
        refuse("the boot ROM is called while the flash is being written");
    if (call == CONNECT_INTERNAL_FLASH)
        flash_connect(true);
    else if (call == FLASH_RANGE_ERASE)
        erase(a0, a1, a2, (uint8_t)engine_get(hart, A3));
    else if (call == FLASH_RANGE_PROGRAM)
        program(a0, a1, a2);
    else if (call == FLASH_FLUSH_CACHE)
        flash_flush_cache();
    else if (call != BOOTROM_STATE_RESET)
        has_left_xip = call == FLASH_EXIT_XIP;
    for (unsigned number = A0; number <= A3; number++)
        engine_set(hart, number, INVALID_POINTER);
    hart->cycle += CALL_CYCLES;
    hart->next_pc = AWAIT_FLASH;
}

/* The ROM polls the flash, and takes interrupts meanwhile if they are enabled. */
static void await_flash(struct hart *hart)
{
    if (!flash_is_busy())
        return;
    hart->next_pc = AWAIT_FLASH;
    hart->state = POLLING;
    hart->polling = (struct polling){.activity = activity};
}

static void start(struct hart *hart)
{
    uint32_t pc, sp;
    launch.doing = hart->id ? DRAINING : launch.doing;
    hart->next_pc = HOLDING_PEN;
    if (hart->id)
        return;
    culprit.core = -1;
    has_left_xip = false;
    image_find_entry(&pc, &sp);
    enter_program(hart, pc, sp);
}

void bootrom_step(struct hart *hart)
{
    uint32_t pc = hart->pc, index = (pc - FIRST_CALL) / 4;
    hart_synchronise(hart);
    hart->next_pc = engine_get(hart, RA) & ~1u;
    culprit.pc = hart->next_pc - 2;
    if (pc == RESET_VECTOR) {
        start(hart);
    } else if (pc == HOLDING_PEN) {
        hart->next_pc = pc;
        hold_core1(hart);
    } else if (pc == LOOKUP_VALUE || pc == LOOKUP_ENTRY) {
        engine_set(hart, A0,
                   look_up(engine_get(hart, A0), engine_get(hart, A1), pc == LOOKUP_ENTRY));
    } else if (pc == AWAIT_FLASH) {
        await_flash(hart);
    } else if (pc == XIP_SETUP) {
        call(hart, FLASH_SELECT_XIP_READ_MODE);
    } else if (pc % 4 == 0 && index < CALLS) {
        call(hart, index);
    } else if (pc == TRAP_VECTOR) {
        culprit.pc = hart->mepc;
        refuse("a trap of cause 0x%x, while mtvec still points into the boot ROM", hart->mcause);
    } else if (pc == RETURNED) {
        hart->next_pc = pc;
        hart->state = IN_WFI;
    } else {
        refuse("a jump to 0x%08x, in the boot ROM, where no call starts", pc);
    }
}
