/* Hazard3's control and status registers (data sheet 3.8.9). Any other number is illegal. */
#include "engine.h"

enum {
    MSTATUS = 0x300,
    MISA = 0x301,
    MIE = 0x304,
    MTVEC = 0x305,
    MCOUNTEREN = 0x306,
    MENVCFG = 0x30a,
    MSTATUSH = 0x310,
    MENVCFGH = 0x31a,
    MCOUNTINHIBIT = 0x320,
    MSCRATCH = 0x340,
    MEPC = 0x341,
    MCAUSE = 0x342,
    MTVAL = 0x343,
    MIP = 0x344,
    MSLEEP = 0xbf0,
    MVENDORID = 0xf11,
    MARCHID = 0xf12,
    MIMPID = 0xf13,
    MHARTID = 0xf14,
    MCONFIGPTR = 0xf15,
};
enum { WRITE = 1, SET, CLEAR };
enum { UPPER_HALF = 0x80, INSTRET = 2, MSTATUS_MPRV = BIT(17), MSTATUS_TW = BIT(21) };

static bool is_pmp(unsigned csr)
{
    return (csr >= 0x3a0 && csr <= 0x3a3) || (csr >= 0x3b0 && csr <= 0x3bf) || csr == 0xbd0;
}

static bool is_xh3irq(unsigned csr)
{
    return csr >= 0xbe0 && csr <= 0xbe5;
}

/* mcycle, minstret, their upper halves, and their read-only copies. There is no `time`. */
static bool is_counter(unsigned csr)
{
    return (csr & ~(UPPER_HALF | INSTRET)) == 0xb00 || (csr & ~(UPPER_HALF | INSTRET)) == 0xc00;
}

/* The performance counters and their event selectors. */
static bool is_always_zero(unsigned csr)
{
    unsigned group = csr & ~0x1fu;
    return csr % 32 >= 3 && (group == 0xb00 || group == 0xb80 || group == MCOUNTINHIBIT);
}

static uint64_t counted(const struct hart *hart, const struct counter *counter)
{
    return !counter->runs ? 0 : counter == &hart->mcycle ? hart->cycle : hart->instructions;
}

static uint64_t counter_value(const struct hart *hart, const struct counter *counter)
{
    return counter->value + counted(hart, counter);
}

static void set_counter(struct hart *hart, struct counter *counter, uint64_t value, bool runs)
{
    counter->runs = runs;
    counter->value = value - counted(hart, counter);
}

static struct counter *counter_of(struct hart *hart, unsigned csr)
{
    return csr & INSTRET ? &hart->minstret : &hart->mcycle;
}

static bool read_standard(struct hart *hart, unsigned csr, uint32_t *value)
{
    switch (csr) {
    case MSTATUS:
        return *value = hart->mstatus, true;
    case MISA:
        return *value = 0x40901105, true;
    case MIE:
        return *value = hart->mie, true;
    case MTVEC:
        return *value = hart->mtvec, true;
    case MCOUNTEREN:
        return *value = hart->mcounteren, true;
    case MCOUNTINHIBIT:
        return *value = (hart->mcycle.runs ? 0 : 1) | (hart->minstret.runs ? 0 : BIT(INSTRET)),
               true;
    case MSCRATCH:
        return *value = hart->mscratch, true;
    case MEPC:
        return *value = hart->mepc, true;
    case MCAUSE:
        return *value = hart->mcause, true;
    case MIP:
        return *value = hart_mip(hart), true;
    case MSLEEP:
        return *value = hart->msleep, true;
    case MVENDORID:
        return *value = 0x493, true;
    case MARCHID:
        return *value = 0x1b, true;
    case MIMPID:
        return *value = 0x86fc4e3f, true;
    case MHARTID:
        return *value = hart->id, true;
    case MENVCFG:
    case MENVCFGH:
    case MSTATUSH:
    case MTVAL:
    case MCONFIGPTR:
        return *value = 0, true;
    default:
        return *value = 0, is_always_zero(csr);
    }
}

static void write_standard(struct hart *hart, unsigned csr, uint32_t value)
{
    switch (csr) {
    case MSTATUS:
        if (value & MSTATUS_MPRV)
            refuse("mstatus.MPRV is for user mode, which the model leaves out");
        hart->mstatus = (value & (MSTATUS_MIE | MSTATUS_MPIE | MSTATUS_TW)) |
                        (value & BIT(12) ? MSTATUS_MPP : 0);
        break;
    case MIE:
        hart->mie = value & (BIT(SOFTWARE_IRQ) | BIT(TIMER_IRQ) | BIT(EXTERNAL_IRQ));
        break;
    case MTVEC:
        if (value & 1 && value & 0x3c)
            refuse("mtvec: a table of vectors at 0x%08x is not aligned to 64 bytes", value & ~3u);
        hart->mtvec = value & ~2u;
        break;
    case MCOUNTEREN:
        hart->mcounteren = value & 7;
        break;
    case MCOUNTINHIBIT:
        set_counter(hart, &hart->mcycle, counter_value(hart, &hart->mcycle), !(value & 1));
        set_counter(hart, &hart->minstret, counter_value(hart, &hart->minstret),
                    !(value & BIT(INSTRET)));
        break;
    case MSCRATCH:
        hart->mscratch = value;
        break;
    case MEPC:
        hart->mepc = value & ~1u;
        break;
    case MCAUSE:
        hart->mcause = value & 0x8000000f;
        break;
    case MSLEEP:
        hart->msleep = value & 7;
        break;
    default:
        break;
    }
}

static void write_counter(struct hart *hart, unsigned csr, uint64_t half)
{
    struct counter *counter = counter_of(hart, csr);
    uint64_t old = counter_value(hart, counter);
    set_counter(hart, counter,
                csr & UPPER_HALF ? half << 32 | (uint32_t)old : old >> 32 << 32 | half,
                counter->runs);
}

bool csr_execute(struct hart *hart, uint32_t instruction)
{
    unsigned csr = instruction >> 20, kind = FIELD(instruction, 12, 2);
    unsigned source = FIELD(instruction, 15, 5);
    uint32_t operand = instruction & BIT(14) ? source : engine_get(hart, source), old;
    bool writes = kind == WRITE || source;
    if (!kind || (writes && csr >> 10 == 3))
        return false;
    if (csr >= 0x7a0 && csr <= 0x7a5)
        refuse("CSR 0x%x is of the debug triggers, which the model leaves out", csr);
    if (is_xh3irq(csr)) {
        old = xh3irq_read(hart, csr, operand, kind != CLEAR);
    } else if (is_pmp(csr)) {
        old = pmp_read(&hart->pmp, csr);
    } else if (is_counter(csr)) {
        old = (uint32_t)(counter_value(hart, counter_of(hart, csr)) >> (csr & UPPER_HALF ? 32 : 0));
        hart->polling.rounds = 0;
    } else if (!read_standard(hart, csr, &old)) {
        return false;
    }
    engine_set(hart, FIELD(instruction, 7, 5), old);
    if (!writes)
        return true;
    uint32_t value = kind == SET ? old | operand : kind == CLEAR ? old & ~operand : operand;
    if (is_xh3irq(csr))
        xh3irq_write(hart, csr, operand, value);
    else if (is_pmp(csr))
        pmp_write(&hart->pmp, csr, value);
    else if (is_counter(csr))
        write_counter(hart, csr, value);
    else
        write_standard(hart, csr, value);
    return true;
}
