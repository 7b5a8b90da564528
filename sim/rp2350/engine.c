/* Starting and stopping Unicorn costs as much as a hundred instructions, so it never stops: a core
 * gives up its turn from inside the hook that precedes each instruction. */
#undef _FORTIFY_SOURCE /* whose longjmp refuses to change stacks */
#include "engine.h"

#include "bus.h"
#include "sim/common/files.h"

#include <setjmp.h>
#include <ucontext.h>
#include <unicorn/unicorn.h>

enum { STACK_BYTES = 8 << 20, TRANSLATION_BYTES = 64 << 20 };

static struct engine {
    uc_engine *unicorn;
    bool has_started;
    bool is_admitted; /* `hart_run` has seen the instruction to which the pc was just set */
    uint32_t stale_from, stale_to;
    jmp_buf resume;
    _Alignas(16) uint8_t stack[STACK_BYTES]; /* models run on it too */
} engines[CORES];

static void check(uc_err error)
{
    if (error)
        fail("Unicorn: %s", uc_strerror(error));
}

uint32_t engine_get(const struct hart *hart, unsigned number)
{
    uint32_t value = 0;
    uc_reg_read(engines[hart->id].unicorn, UC_RISCV_REG_X0 + (int)number, &value);
    return value;
}

void engine_set(struct hart *hart, unsigned number, uint32_t value)
{
    if (number)
        uc_reg_write(engines[hart->id].unicorn, UC_RISCV_REG_X0 + (int)number, &value);
}

void engine_forget(uint32_t address, uint32_t bytes)
{
    for (struct engine *engine = engines; engine < engines + CORES; engine++) {
        if (!engine->stale_to || address < engine->stale_from)
            engine->stale_from = address;
        if (address + bytes > engine->stale_to)
            engine->stale_to = address + bytes;
    }
}

/* Unicorn takes one region of memory at a time. */
static void drop_stale_code(struct engine *engine)
{
    static const uint32_t regions[][2] = {
        {XIP_BASE, XIP_BASE + FLASH_BYTES},
        {XIP_UNCACHED, XIP_UNCACHED + FLASH_BYTES},
        {XIP_UNTRANSLATED, XIP_UNTRANSLATED + FLASH_BYTES},
        {SRAM_BASE, SRAM_BASE + SRAM_BYTES},
    };
    for (unsigned i = 0; i < COUNT_OF(regions); i++) {
        uint64_t from = engine->stale_from > regions[i][0] ? engine->stale_from : regions[i][0];
        uint64_t to = engine->stale_to < regions[i][1] ? engine->stale_to : regions[i][1];
        if (from < to)
            check(uc_ctl_remove_cache(engine->unicorn, from, to));
    }
    engine->stale_to = 0;
}

static void before_instruction(uc_engine *unicorn, uint64_t address, uint32_t size, void *context)
{
    (void)size;
    struct hart *hart = context;
    struct engine *engine = &engines[hart->id];
    if (engine->is_admitted) {
        engine->is_admitted = false;
        return;
    }
    hart->pc = (uint32_t)address;
    hart_run(hart);
    if (hart->pc == address && !engine->stale_to)
        return;
    if (engine->stale_to)
        drop_stale_code(engine);
    engine->is_admitted = true;
    uc_reg_write(unicorn, UC_RISCV_REG_PC, &hart->pc);
}

/* Unicorn stops only at an illegal instruction, or after a jump to where it has no memory. */
static void run_core(int id)
{
    struct hart *hart = &harts[id];
    struct engine *engine = &engines[id];
    for (;;) {
        hart_run(hart);
        if (engine->stale_to)
            drop_stale_code(engine);
        engine->is_admitted = true;
        uc_err error = uc_emu_start(engine->unicorn, hart->pc, 0, 0, 0);
        if (error == UC_ERR_EXCEPTION || error == UC_ERR_INSN_INVALID)
            hart_trap(hart, ILLEGAL_INSTRUCTION);
        else if (error == UC_ERR_FETCH_UNMAPPED)
            check(uc_reg_read(engine->unicorn, UC_RISCV_REG_PC, &hart->pc));
        else
            fail("Unicorn has stopped at 0x%08x: %s", hart->pc, uc_strerror(error));
    }
}

void engine_create(void)
{
    static const uint32_t windows[] = {XIP_BASE, XIP_UNCACHED, XIP_UNTRANSLATED};
    for (unsigned id = 0; id < CORES; id++) {
        uc_engine *unicorn;
        uc_hook hook;
        check(uc_open(UC_ARCH_RISCV, UC_MODE_RISCV32, &unicorn));
        check(uc_ctl_set_tcg_buffer_size(unicorn, TRANSLATION_BYTES));
        check(uc_ctl_exits_enable(unicorn)); /* with none set, no address ends a run */
        check(uc_mem_map_ptr(unicorn, SRAM_BASE, SRAM_BYTES, UC_PROT_ALL, sram));
        for (unsigned i = 0; i < COUNT_OF(windows); i++)
            check(uc_mem_map_ptr(unicorn, windows[i], FLASH_BYTES, UC_PROT_ALL, flash));
        check(uc_hook_add(unicorn, &hook, UC_HOOK_CODE, before_instruction, &harts[id], 1, 0));
        engines[id].unicorn = unicorn;
    }
}

void engine_start(struct hart *first)
{
    struct engine *engine = &engines[first->id];
    if (engine->has_started)
        _longjmp(engine->resume, 1);
    engine->has_started = true;
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = engine->stack, .ss_size = STACK_BYTES};
    makecontext(&context, (void (*)(void))run_core, 1, (int)first->id);
    setcontext(&context);
    fail("cannot start a coroutine");
}

/* Unlike swapcontext, this makes no system call. */
void engine_switch(struct hart *from, struct hart *to)
{
    if (!_setjmp(engines[from->id].resume))
        engine_start(to);
}
