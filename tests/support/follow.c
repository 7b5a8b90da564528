/* Follows one core's retire log with Unicorn, an instruction at a time, and stops at the first
 * difference in the pc, in any register, or in whether and why an instruction traps.
 *
 *     follow LOG CORE START MEMORY RESULT [fpu]
 *
 * MEMORY holds the chip's memories, the ROM first, each after its address and length; RESULT gets
 * them as the model leaves them. The model joins when the core first reaches START.
 *
 * Unicorn reports exceptions but does not enter them, and lets most misaligned accesses pass, so
 * those two rules are stated here, and the extensions that it lacks in extensions.h. An interrupt's
 * handler is passed over up to its `mret`: the model then agrees only if the interrupt has changed
 * nothing. */
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <unicorn/unicorn.h>

#include "extensions.h"

enum { RETIRED, EXCEPTION, INTERRUPT };
enum { NO_TRAP = -1, FETCH_FAULT = 1, BREAKPOINT = 3, LOAD_MISALIGNED = 4, LOAD_FAULT = 5 };
enum { STORE_MISALIGNED = 6, STORE_FAULT = 7, USER_ECALL = 8, ECALL = 11 };
enum { MIE = 1 << 3, MPIE = 1 << 7, MPP = 3 << 11, FS = 3 << 13 };
enum { MRET = 0x30200073, OP_AMO = 0x2F, LR = 2 };
enum { OP_FUSED = 0x43, FUSED_MASK = 0x73, INFINITE = 0x7F800000, INVALID = 0x10 };
enum { OP_MIN_MAX = 0x28000053, QUIET = 1 << 22 };
#define MIN_MAX_MASK 0xFE00607FU
enum { REGISTERS = 32, MOST_MEMORIES = 32, NOWHERE = 1 };

struct record {
    uint64_t cycle;
    uint32_t pc, value;
    uint8_t core, rd, trap, in_shadow_set, padding[4];
};

struct memory {
    uint32_t base, size;
};

static uc_engine *model;
static bool has_fpu;
static struct memory memories[MOST_MEMORIES];
static int memory_count;

static FILE *log_file;
static unsigned long core, compared;
static struct record last, next;
static bool has_next;
static uint32_t chip_registers[REGISTERS];

/* What the model makes of the instruction that it is running. */
static struct {
    int cause;
    uint32_t address, overwritten;
    int overwritten_bytes;
} step = {.cause = NO_TRAP};
static enum { FOLLOWING, TRYING, TRIED } mode;

static uint32_t word_at(uint32_t address)
{
    uint32_t word = 0;
    if (memory_count > 0)
        (void)uc_mem_read(model, address, &word, sizeof word);
    return word;
}

__attribute__((format(printf, 1, 2), noreturn)) static void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("0x%08x (0x%08x), core %lu, cycle %llu: ", last.pc, word_at(last.pc), core,
           (unsigned long long)last.cycle);
    vprintf(format, arguments);
    va_end(arguments);
    exit(EXIT_FAILURE);
}

static void must(uc_err error)
{
    if (error != UC_ERR_OK)
        fail("the model says: %s", uc_strerror(error));
}

static uint32_t get(int name)
{
    uint32_t value = 0;
    must(uc_reg_read(model, name, &value));
    return value;
}

static void set(int name, uint32_t value)
{
    must(uc_reg_write(model, name, &value));
}

static void advance(void)
{
    last = next;
    if (last.trap == RETIRED && last.rd != 0 && !last.in_shadow_set)
        chip_registers[last.rd] = last.value;
    do
        has_next = fread(&next, sizeof next, 1, log_file) == 1;
    while (has_next && next.core != core);
}

static void compare_state(uint32_t pc)
{
    if (step.cause != NO_TRAP)
        fail("the chip retired it, but the model traps with cause %d", step.cause);
    for (int index = 1; index < REGISTERS; index++) {
        uint32_t value = get(UC_RISCV_REG_X0 + index);
        if (value != chip_registers[index])
            fail("x%d is %#x on the chip, %#x in the model", index, chip_registers[index], value);
    }
    if (has_next && next.pc != pc)
        fail("the chip goes on at %#x, the model at %#x", next.pc, pc);
}

static void check_access(uint32_t address, int size, bool writes);

/* Runs the instruction in Unicorn's place, if it is of an extension that Unicorn lacks. */
static void run_extension(uint32_t pc)
{
    uint32_t instruction = word_at(pc), result = 0;
    if ((instruction & 3) != 3)
        return;
    int rd = UC_RISCV_REG_X0 + (int)(instruction >> 7 & 31),
        bytes = small_atomic_bytes(instruction);
    uint32_t a = get(UC_RISCV_REG_X0 + (int)(instruction >> 15 & 31));
    uint32_t b = get(UC_RISCV_REG_X0 + (int)(instruction >> 20 & 31));
    if (bytes != 0) {
        check_access(a, bytes, true);
        if (step.cause == NO_TRAP) {
            must(uc_mem_read(model, a, &result, (size_t)bytes));
            result = sign_extended(result, bytes);
            uint32_t stored = small_atomic(instruction, result, sign_extended(b, bytes),
                                           sign_extended(get(rd), bytes));
            must(uc_mem_write(model, a, &stored, (size_t)bytes));
        }
    } else if (!manipulate_bits(instruction, a, b, &result)) {
        return;
    }
    if (rd != UC_RISCV_REG_X0)
        set(rd, result);
    if (mode == FOLLOWING)
        set(UC_RISCV_REG_PC, pc + 4);
    else
        uc_emu_stop(model);
}

static uint32_t magnitude_in(uint32_t number)
{
    uint64_t value = 0;
    must(uc_reg_read(model, UC_RISCV_REG_F0 + (int)(number % REGISTERS), &value));
    return (uint32_t)value << 1 >> 1;
}

/* RISC-V makes a fused infinity times zero invalid even if the addend is a quiet NaN. Unicorn 2.1
 * does not, so this raises the flag for it. */
static void flag_infinity_times_zero(uint32_t instruction)
{
    if ((instruction & FUSED_MASK) != OP_FUSED)
        return;
    uint32_t a = magnitude_in(instruction >> 15), b = magnitude_in(instruction >> 20);
    if (a + b == INFINITE && (a == 0 || b == 0))
        set(UC_RISCV_REG_FFLAGS, get(UC_RISCV_REG_FFLAGS) | INVALID);
}

/* Of a signalling NaN and a number, `fmin.s` and `fmax.s` give the number. Unicorn 2.1 has the rule
 * of an older specification, so this runs that case in its place. */
static void pass_over_signalling_nan(uint32_t pc)
{
    uint32_t instruction = word_at(pc), one = instruction >> 15, other = instruction >> 20;
    if ((instruction & MIN_MAX_MASK) != OP_MIN_MAX)
        return;
    bool first_is_nan = magnitude_in(one) > INFINITE;
    uint32_t nan = first_is_nan ? one : other, number = first_is_nan ? other : one;
    if (magnitude_in(nan) <= INFINITE || magnitude_in(nan) & QUIET ||
        magnitude_in(number) > INFINITE)
        return;
    uint64_t value = 0;
    must(uc_reg_read(model, UC_RISCV_REG_F0 + (int)(number % REGISTERS), &value));
    must(uc_reg_write(model, UC_RISCV_REG_F0 + (int)((instruction >> 7) % REGISTERS), &value));
    set(UC_RISCV_REG_FFLAGS, get(UC_RISCV_REG_FFLAGS) | INVALID);
    set(UC_RISCV_REG_PC, pc + 4);
}

static void on_instruction(uc_engine *engine, uint64_t pc, uint32_t size, void *unused)
{
    (void)size, (void)unused;
    if (mode == TRYING) {
        mode = TRIED;
        run_extension((uint32_t)pc);
    } else if (mode == TRIED || !has_next || next.trap != RETIRED) {
        uc_emu_stop(engine);
    } else {
        compare_state((uint32_t)pc);
        advance();
        compared++;
        if (has_fpu) {
            flag_infinity_times_zero(word_at(last.pc));
            pass_over_signalling_nan(last.pc);
        }
        run_extension((uint32_t)pc);
    }
}

static int memory_of(uint32_t address)
{
    for (int index = 0; index < memory_count; index++)
        if (address - memories[index].base < memories[index].size)
            return index;
    return -1;
}

static void check_access(uint32_t address, int size, bool writes)
{
    uint32_t instruction = word_at(last.pc);
    bool stores = writes || ((instruction & 0x7F) == OP_AMO && instruction >> 27 != LR);
    step.address = address;
    if (address % (uint32_t)size != 0)
        step.cause = stores ? STORE_MISALIGNED : LOAD_MISALIGNED;
    else if (memory_of(address) < (stores ? 1 : 0))
        step.cause = stores ? STORE_FAULT : LOAD_FAULT;
}

static bool on_access(uc_engine *engine, uc_mem_type type, uint64_t address, int size,
                      int64_t value, void *unused)
{
    (void)value, (void)unused;
    bool writes = type == UC_MEM_WRITE || type == UC_MEM_WRITE_UNMAPPED;
    if (mode == TRIED && writes && step.overwritten_bytes == 0 &&
        uc_mem_read(engine, address, &step.overwritten, (size_t)size) == UC_ERR_OK)
        step.overwritten_bytes = size;
    if (step.cause == NO_TRAP)
        check_access((uint32_t)address, size, writes);
    return false;
}

static void on_exception(uc_engine *engine, uint32_t number, void *unused)
{
    (void)unused;
    if (number == LOAD_MISALIGNED || number == STORE_MISALIGNED) /* only atomics, by their rs1 */
        check_access(get(UC_RISCV_REG_X0 + (int)(word_at(last.pc) >> 15 & 31)), 4, false);
    else if (step.cause == NO_TRAP)
        step.cause = number == USER_ECALL ? ECALL : (int)number;
    uc_emu_stop(engine);
}

static void enter_trap(uint32_t cause, uint32_t value)
{
    uint32_t status = get(UC_RISCV_REG_MSTATUS);
    set(UC_RISCV_REG_MSTATUS, MPP | (status & FS) | (status & MIE ? MPIE : 0));
    set(UC_RISCV_REG_MEPC, last.pc);
    set(UC_RISCV_REG_MCAUSE, cause);
    set(UC_RISCV_REG_MTVAL, value);
}

/* Each of these three takes the model through some of the log, and returns its next pc. */

static uint32_t follow_instructions(uint32_t pc)
{
    mode = FOLLOWING;
    uc_err error = uc_emu_start(model, pc, NOWHERE, 0, 0);
    if (error != UC_ERR_FETCH_UNMAPPED && step.cause == NO_TRAP)
        must(error);
    return get(UC_RISCV_REG_PC);
}

static uint32_t follow_exception(uint32_t pc)
{
    uint64_t floats[REGISTERS] = {0};
    for (int index = 0; has_fpu && index < REGISTERS; index++)
        must(uc_reg_read(model, UC_RISCV_REG_F0 + index, &floats[index]));
    advance();
    mode = TRYING;
    step.address = 0;
    step.overwritten_bytes = 0;
    uc_err error = uc_emu_start(model, pc, NOWHERE, 0, 0);
    if (mode == TRYING || error == UC_ERR_INSN_INVALID) { /* the latter is Unicorn's `ebreak` */
        step.cause = mode == TRYING ? FETCH_FAULT : BREAKPOINT;
        step.address = pc;
    }
    if (step.cause != (int)last.value)
        fail("the chip traps with cause %u, the model with %d", last.value, step.cause);

    if (step.overwritten_bytes != 0)
        must(uc_mem_write(model, step.address, &step.overwritten, (size_t)step.overwritten_bytes));
    for (int index = 1; index < REGISTERS; index++)
        set(UC_RISCV_REG_X0 + index, chip_registers[index]);
    for (int index = 0; has_fpu && index < REGISTERS; index++)
        must(uc_reg_write(model, UC_RISCV_REG_F0 + index, &floats[index]));
    enter_trap(last.value, step.address);
    step.cause = NO_TRAP;
    return get(UC_RISCV_REG_MTVEC) & ~3U;
}

static uint32_t follow_interrupt(void)
{
    advance();
    if ((get(UC_RISCV_REG_MSTATUS) & MIE) == 0)
        fail("the chip takes an interrupt while they are masked");
    enter_trap(last.value, 0);
    while (has_next && word_at(next.pc) != MRET)
        advance();
    return next.pc;
}

static FILE *open_file(const char *path, const char *how)
{
    FILE *file = fopen(path, how);
    if (file == NULL)
        fail("cannot open %s", path);
    return file;
}

static void load_memories(const char *path)
{
    FILE *file = open_file(path, "rb");
    struct memory memory;
    while (memory_count < MOST_MEMORIES && fread(&memory, sizeof memory, 1, file) == 1) {
        void *bytes = malloc(memory.size);
        if (bytes == NULL || fread(bytes, memory.size, 1, file) != 1)
            fail("cannot read %s", path);
        must(uc_mem_map(model, memory.base, memory.size, UC_PROT_ALL));
        must(uc_mem_write(model, memory.base, bytes, memory.size));
        memories[memory_count++] = memory;
        free(bytes);
    }
    (void)fclose(file);
}

static void save_memories(const char *path)
{
    FILE *file = open_file(path, "wb");
    for (const struct memory *memory = memories; memory < memories + memory_count; memory++) {
        void *bytes = malloc(memory->size);
        must(uc_mem_read(model, memory->base, bytes, memory->size));
        if (fwrite(memory, sizeof *memory, 1, file) + fwrite(bytes, memory->size, 1, file) != 2)
            fail("cannot write %s", path);
        free(bytes);
    }
    (void)fclose(file);
}

static void hook(int type, void *callback)
{
    uc_hook handle;
    must(uc_hook_add(model, &handle, type, callback, NULL, 1, 0));
}

int main(int count, char **words)
{
    if (count != 6 && count != 7)
        fail("usage: follow LOG CORE START MEMORY RESULT [fpu]");
    log_file = open_file(words[1], "rb");
    core = strtoul(words[2], NULL, 0);
    uint32_t pc = (uint32_t)strtoul(words[3], NULL, 0);

    must(uc_open(UC_ARCH_RISCV, UC_MODE_RISCV32, &model));
    has_fpu = count == 7;
    /* The E31 is RV32IMAC, and the U34 has F among its further extensions. */
    must(uc_ctl_set_cpu_model(model,
                              has_fpu ? UC_CPU_RISCV32_SIFIVE_U34 : UC_CPU_RISCV32_SIFIVE_E31));
    load_memories(words[4]);
    hook(UC_HOOK_CODE, (void *)on_instruction);
    hook(UC_HOOK_INTR, (void *)on_exception);
    hook(UC_HOOK_MEM_READ | UC_HOOK_MEM_WRITE, (void *)on_access);
    hook(UC_HOOK_MEM_READ_UNMAPPED | UC_HOOK_MEM_WRITE_UNMAPPED, (void *)on_access);

    do
        advance();
    while (has_next && next.pc != pc);
    for (int index = 1; index < REGISTERS; index++)
        set(UC_RISCV_REG_X0 + index, chip_registers[index]);

    while (has_next) {
        if (next.trap == RETIRED)
            pc = follow_instructions(pc);
        else
            pc = next.trap == EXCEPTION ? follow_exception(pc) : follow_interrupt();
        compare_state(pc);
    }
    save_memories(words[5]);
    printf("%lu\n", compared);
    return EXIT_SUCCESS;
}
