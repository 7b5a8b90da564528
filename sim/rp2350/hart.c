/* Looks at each instruction before Unicorn does: takes interrupts, checks its fetch and its access,
 * counts its cycles, and runs it if Unicorn cannot. */
#include "hart.h"

#include "board.h"
#include "bootrom.h"
#include "bus.h"
#include "engine.h"

#include <string.h>

enum {
    OP_LOAD = 0x03,
    OP_CUSTOM = 0x0b,
    OP_FENCE = 0x0f,
    OP_IMMEDIATE = 0x13,
    OP_AUIPC = 0x17,
    OP_STORE = 0x23,
    OP_AMO = 0x2f,
    OP_REGISTER = 0x33,
    OP_LUI = 0x37,
    OP_BRANCH = 0x63,
    OP_JALR = 0x67,
    OP_JAL = 0x6f,
    OP_SYSTEM = 0x73,
};
enum { IS_ECALL = 0x73, IS_EBREAK = 0x00100073, IS_MRET = 0x30200073, IS_WFI = 0x10500073 };
enum { IS_C_EBREAK = 0x9002, IS_BLOCK = 0x00002033, IS_UNBLOCK = 0x00102033 };
enum { AMO_ADD, AMO_SWAP, AMO_LR, AMO_SC, AMO_XOR, AMO_OR = 8, AMO_AND = 12, AMO_MIN = 16 };
enum { DIVIDE_CYCLES = 18, AMO_CYCLES = 4, TRAP_CYCLES = 3, POLLING_ROUNDS = 4 };

enum verdict { FOR_UNICORN, DONE, TRAPPED };

struct hart harts[CORES] = {{.id = 0}, {.id = 1}};

void hart_reset(struct hart *hart)
{
    hart->state = RUNNING;
    hart->is_unblocked = hart->is_reserved = false;
    hart->mstatus = MSTATUS_MPP;
    hart->mie = hart->mscratch = hart->mepc = hart->mcause = hart->mcounteren = hart->msleep = 0;
    hart->mcycle = hart->minstret = (struct counter){0};
    hart->pmp = (struct pmp){0};
    hart->cycle = clock_count(&clk_sys);
    xh3irq_reset(&hart->irq);
    bootrom_enter(hart);
}

uint32_t hart_mip(const struct hart *hart)
{
    return hart->pending | (xh3irq_is_pending(&hart->irq) ? BIT(EXTERNAL_IRQ) : 0);
}

void hart_set_pending(struct hart *hart, unsigned irq, bool level)
{
    hart->pending = (hart->pending & ~BIT(irq)) | (uint32_t)level << irq;
}

bool hart_is_ready(const struct hart *hart)
{
    switch (hart->state) {
    case RUNNING:
        return true;
    case POLLING:
        return hart->polling.activity != activity;
    case IN_RESET:
        return false;
    default:
        return (hart_mip(hart) & hart->mie) || (hart->state == BLOCKED && hart->is_unblocked);
    }
}

void hart_block(struct hart *hart)
{
    hart->state = BLOCKED;
    hart->limit = 0;
}

void hart_unblock(struct hart *hart)
{
    hart->is_unblocked = true;
    harts[0].limit = harts[1].limit = 0;
}

static void blame(const struct hart *hart)
{
    culprit = (struct culprit){.core = (int)hart->id, .pc = hart->pc};
}

void hart_synchronise(struct hart *hart)
{
    time_advance(clock_time_of(&clk_sys, hart->cycle));
    blame(hart);
    hart->limit = 0;
}

static void enter_trap(struct hart *hart, uint32_t mcause, uint32_t vector)
{
    hart->is_reserved = false;
    hart->mepc = hart->pc;
    hart->mcause = mcause;
    hart->mstatus = (hart->mstatus & ~(MSTATUS_MIE | MSTATUS_MPIE)) | MSTATUS_MPP |
                    (hart->mstatus & MSTATUS_MIE ? MSTATUS_MPIE : 0);
    xh3irq_enter_trap(&hart->irq, mcause == (BIT(31) | EXTERNAL_IRQ));
    hart->pc = hart->next_pc = (hart->mtvec & ~3u) + 4 * vector;
    hart->cycle += TRAP_CYCLES;
}

void hart_trap(struct hart *hart, enum cause cause)
{
    enter_trap(hart, cause, 0);
}

static enum verdict trap(struct hart *hart, enum cause cause)
{
    hart_trap(hart, cause);
    return TRAPPED;
}

static void take_interrupt(struct hart *hart)
{
    uint32_t active = hart->mstatus & MSTATUS_MIE ? hart_mip(hart) & hart->mie : 0;
    if (!active)
        return;
    unsigned irq = active & BIT(EXTERNAL_IRQ)   ? EXTERNAL_IRQ
                   : active & BIT(SOFTWARE_IRQ) ? SOFTWARE_IRQ
                                                : TIMER_IRQ;
    enter_trap(hart, BIT(31) | irq, hart->mtvec & 1 ? irq : 0);
}

/* A core that comes back to one load with the same registers, while nothing has been stored or has
 * rung, would do so until something is. It sleeps until then, which saves the host's time. */
static void watch_polling(struct hart *hart)
{
    struct polling *polling = &hart->polling;
    if (polling->read.pc != hart->pc || polling->activity != activity)
        polling->rounds = 0;
    polling->read = culprit;
    polling->activity = activity;
    if (++polling->rounds < POLLING_ROUNDS || polling->rounds > POLLING_ROUNDS + 1)
        return;
    uint32_t registers[32];
    for (unsigned i = 0; i < 32; i++)
        registers[i] = engine_get(hart, i);
    if (polling->rounds > POLLING_ROUNDS &&
        !memcmp(registers, polling->registers, sizeof registers))
        hart->state = POLLING;
    memcpy(polling->registers, registers, sizeof registers);
}

/* `width` is a load's funct3. */
static enum verdict load(struct hart *hart, unsigned base, uint32_t offset, unsigned width,
                         unsigned rd)
{
    uint32_t address = engine_get(hart, base) + offset, bytes = BIT(width % 4), value;
    if (address & (bytes - 1))
        return trap(hart, LOAD_MISALIGNED);
    if (!pmp_allows(&hart->pmp, address, PMP_R))
        return trap(hart, LOAD_FAULT);
    if (is_in_sram(address))
        return FOR_UNICORN;
    if (address - XIP_BASE < FLASH_BYTES) {
        blame(hart);
        flash_check_read(address);
        return FOR_UNICORN;
    }
    bool is_steady;
    hart_synchronise(hart);
    if (!bus_read(address, bytes, &value, &is_steady))
        return trap(hart, LOAD_FAULT);
    if (width < 2 && value >> (8 * bytes - 1))
        value |= UINT32_MAX << 8 * bytes;
    engine_set(hart, rd, value);
    hart->cycle += bus_cycles(address, false) - 1;
    if (is_steady)
        watch_polling(hart);
    else
        hart->polling.rounds = 0;
    return DONE;
}

static enum verdict store(struct hart *hart, unsigned base, uint32_t offset, unsigned width,
                          unsigned source)
{
    uint32_t address = engine_get(hart, base) + offset, bytes = BIT(width);
    if (address & (bytes - 1))
        return trap(hart, STORE_MISALIGNED);
    if (!pmp_allows(&hart->pmp, address, PMP_W))
        return trap(hart, STORE_FAULT);
    if (is_in_sram(address)) {
        bus_see_store(hart->id, address);
        return FOR_UNICORN;
    }
    hart_synchronise(hart);
    if (!bus_write(hart->id, address, bytes, engine_get(hart, source)))
        return trap(hart, STORE_FAULT);
    hart->cycle += bus_cycles(address, true) - 1;
    return DONE;
}

static uint32_t amo_result(unsigned operation, uint32_t old, uint32_t operand)
{
    switch (operation) {
    case AMO_ADD:
        return old + operand;
    case AMO_SWAP:
        return operand;
    case AMO_XOR:
        return old ^ operand;
    case AMO_OR:
        return old | operand;
    case AMO_AND:
        return old & operand;
    default: { /* bit 2 chooses the maximum, and bit 3 unsigned numbers */
        bool is_less = operation & 8 ? old < operand : (int32_t)old < (int32_t)operand;
        return is_less == ((operation & 4) != 0) ? operand : old;
    }
    }
}

static enum verdict atomic(struct hart *hart, uint32_t instruction)
{
    unsigned operation = instruction >> 27, rs2 = FIELD(instruction, 20, 5);
    bool is_lr = operation == AMO_LR, is_sc = operation == AMO_SC;
    if (FIELD(instruction, 12, 3) != 2 || (operation > AMO_XOR && operation % 4) || (is_lr && rs2))
        return trap(hart, ILLEGAL_INSTRUCTION);
    uint32_t address = engine_get(hart, FIELD(instruction, 15, 5)), old;
    if (address % 4)
        return trap(hart, is_lr ? LOAD_MISALIGNED : STORE_MISALIGNED);
    if (!pmp_allows(&hart->pmp, address, is_lr ? PMP_R : is_sc ? PMP_W : PMP_R | PMP_W))
        return trap(hart, is_lr ? LOAD_FAULT : STORE_FAULT);
    if (!is_in_sram(address) && !is_lr && !is_sc)
        return trap(hart, STORE_FAULT);
    if (!is_in_sram(address)) {
        blame(hart);
        refuse("lr.w and sc.w never succeed at 0x%08x: atomics work in SRAM only", address);
    }
    memcpy(&old, sram + (address - SRAM_BASE), sizeof old);
    if (is_lr) {
        bus_reserve(hart->id, address);
    } else if (is_sc) {
        old = !(hart->is_reserved && bus_end_reservation(hart->id, address));
        if (!old)
            bus_write(hart->id, address, 4, engine_get(hart, rs2));
    } else {
        bus_end_reservation(hart->id, address);
        bus_write(hart->id, address, 4, amo_result(operation, old, engine_get(hart, rs2)));
        hart->cycle += AMO_CYCLES - 1;
        if (address == board_led_word) {
            hart_synchronise(hart);
            board_see_led_word(amo_result(operation, old, engine_get(hart, rs2)));
        }
    }
    hart->is_reserved = is_lr;
    engine_set(hart, FIELD(instruction, 7, 5), old);
    return DONE;
}

static void return_from_trap(struct hart *hart)
{
    if (!(hart->mstatus & MSTATUS_MPP)) {
        blame(hart);
        refuse("mret enters user mode, which the model leaves out: every mret clears mstatus.MPP");
    }
    hart->mstatus = (hart->mstatus & ~(MSTATUS_MIE | MSTATUS_MPP)) | MSTATUS_MPIE |
                    (hart->mstatus & MSTATUS_MPIE ? MSTATUS_MIE : 0);
    xh3irq_return(&hart->irq);
    hart->is_reserved = false;
    hart->next_pc = hart->mepc;
    hart->cycle++;
}

static enum verdict system_instruction(struct hart *hart, uint32_t instruction)
{
    hart->limit = 0; /* it may unmask an interrupt */
    switch (instruction) {
    case IS_ECALL:
        return trap(hart, ECALL);
    case IS_EBREAK:
        return trap(hart, BREAKPOINT);
    case IS_MRET:
        return_from_trap(hart);
        return DONE;
    case IS_WFI:
        hart->state = IN_WFI;
        return DONE;
    default:
        blame(hart);
        return csr_execute(hart, instruction) ? DONE : trap(hart, ILLEGAL_INSTRUCTION);
    }
}

static enum verdict compute(struct hart *hart, uint32_t instruction)
{
    unsigned opcode = FIELD(instruction, 0, 7), funct3 = FIELD(instruction, 12, 3);
    unsigned funct7 = instruction >> 25;
    if (instruction == IS_BLOCK) {
        hart_block(hart);
        return DONE;
    }
    if (instruction == IS_UNBLOCK) {
        hart_unblock(&harts[0]);
        hart_unblock(&harts[1]);
        return DONE;
    }
    if (opcode == OP_REGISTER && funct7 == 1) {
        hart->cycle += funct3 >= 4 ? DIVIDE_CYCLES - 1 : 0;
        return FOR_UNICORN;
    }
    if (opcode == OP_IMMEDIATE && funct3 % 4 != 1)
        return FOR_UNICORN;
    if (opcode != OP_CUSTOM && (funct7 == 0 || (funct7 == 0x20 && (funct3 == 0 || funct3 == 5))))
        return FOR_UNICORN;
    uint32_t a = engine_get(hart, FIELD(instruction, 15, 5));
    uint32_t b = engine_get(hart, FIELD(instruction, 20, 5)), result;
    if (!bitmanip_compute(instruction, a, b, &result))
        return trap(hart, ILLEGAL_INSTRUCTION);
    engine_set(hart, FIELD(instruction, 7, 5), result);
    return DONE;
}

static enum verdict decode(struct hart *hart, uint32_t instruction)
{
    unsigned rd = FIELD(instruction, 7, 5), funct3 = FIELD(instruction, 12, 3);
    unsigned rs1 = FIELD(instruction, 15, 5);
    uint32_t immediate = (uint32_t)((int32_t)instruction >> 20);
    switch (FIELD(instruction, 0, 7)) {
    case OP_LOAD:
        if (funct3 == 3 || funct3 > 5)
            break;
        return load(hart, rs1, immediate, funct3, rd);
    case OP_STORE:
        if (funct3 > 2)
            break;
        return store(hart, rs1, (immediate & ~31u) | rd, funct3, FIELD(instruction, 20, 5));
    case OP_AMO:
        return atomic(hart, instruction);
    case OP_SYSTEM:
        return system_instruction(hart, instruction);
    case OP_IMMEDIATE:
    case OP_REGISTER:
    case OP_CUSTOM:
        return compute(hart, instruction);
    case OP_FENCE:
    case OP_AUIPC:
    case OP_LUI:
    case OP_BRANCH:
    case OP_JALR:
    case OP_JAL:
        return FOR_UNICORN;
    default:
        break;
    }
    return trap(hart, ILLEGAL_INSTRUCTION);
}

static enum verdict decode_compressed(struct hart *hart, uint32_t half)
{
    unsigned base = 8 + FIELD(half, 7, 3), data = 8 + FIELD(half, 2, 3), rd = FIELD(half, 7, 5);
    uint32_t offset = FIELD(half, 10, 3) << 3 | FIELD(half, 6, 1) << 2 | FIELD(half, 5, 1) << 6;
    switch (half & 0xe003) {
    case 0x4000: /* c.lw */
        return load(hart, base, offset, 2, data);
    case 0xc000: /* c.sw */
        return store(hart, base, offset, 2, data);
    case 0x4002: /* c.lwsp */
        offset = FIELD(half, 12, 1) << 5 | FIELD(half, 4, 3) << 2 | FIELD(half, 2, 2) << 6;
        return rd ? load(hart, SP, offset, 2, rd) : trap(hart, ILLEGAL_INSTRUCTION);
    case 0xc002: /* c.swsp */
        offset = FIELD(half, 9, 4) << 2 | FIELD(half, 7, 2) << 6;
        return store(hart, SP, offset, 2, FIELD(half, 2, 5));
    case 0x8001:
        if (FIELD(half, 10, 3) != 7)
            return FOR_UNICORN;
        /* fall through */
    case 0x8000:
    case 0xa002: {
        enum cause cause = compressed_execute(hart, half);
        return cause ? trap(hart, cause) : DONE;
    }
    default: /* Unicorn finds the illegal ones */
        return half == IS_C_EBREAK ? trap(hart, BREAKPOINT) : FOR_UNICORN;
    }
}

/* False if nothing can be fetched there. */
static bool fetch_half(struct hart *hart, uint32_t address, uint16_t *half)
{
    if (is_in_sram(address)) {
        bus_see_code(address);
        memcpy(half, sram + (address - SRAM_BASE), sizeof *half);
    } else if (is_in_xip(address)) {
        blame(hart);
        flash_check_read(address);
        memcpy(half, flash + address % FLASH_BYTES, sizeof *half);
    }
    return is_in_sram(address) || is_in_xip(address);
}

static enum verdict step(struct hart *hart)
{
    uint16_t low, high;
    if (!pmp_allows(&hart->pmp, hart->pc, PMP_X))
        return trap(hart, FETCH_FAULT);
    if (!fetch_half(hart, hart->pc, &low)) {
        if (hart->pc >= ROM_BYTES)
            return trap(hart, FETCH_FAULT);
        bootrom_step(hart);
        return DONE;
    }
    hart->next_pc = hart->pc + (low % 4 == 3 ? 4 : 2);
    if (low % 4 != 3)
        return decode_compressed(hart, low);
    if (!fetch_half(hart, hart->pc + 2, &high))
        return trap(hart, FETCH_FAULT);
    return decode(hart, (uint32_t)high << 16 | low);
}

void hart_run(struct hart *hart)
{
    hart->cycle += hart->pc != hart->next_pc; /* a jump, or a branch that was taken */
    for (;;) {
        if (hart->cycle >= hart->limit) {
            schedule_next_turn(hart);
            take_interrupt(hart);
        }
        enum verdict verdict = step(hart);
        hart->cycle++;
        hart->instructions += verdict != TRAPPED;
        if (verdict == FOR_UNICORN)
            return;
        hart->pc = hart->next_pc;
    }
}
