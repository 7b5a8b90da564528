/* Hazard3's interrupt controller, Xh3irq (data sheet 3.8.6.1), with 16 priorities. */
#include "hart.h"

enum { MEIEA = 0xbe0, MEIPA, MEIFA, MEIPRA, MEINEXT, MEICONTEXT };
enum { MRETEIRQ = 1, CLEARTS = 2, MSIESAVE = 4, MTIESAVE = 8, NOIRQ = BIT(15) };
enum { IRQ_LOW = 4, PREEMPT_LOW = 16, PPREEMPT_LOW = 24, PPPREEMPT_LOW = 28, PRIORITIES = 16 };
enum { NONE = -1, NUMBER_BITS = 0x9ff0 /* NOIRQ and IRQ */ };

#define ALL_LINES ((UINT64_C(1) << IRQS) - 1)

void irq_set_at(unsigned core, unsigned irq, bool level)
{
    uint64_t *lines = &harts[core].irq.lines;
    *lines = (*lines & ~(UINT64_C(1) << irq)) | (uint64_t)level << irq;
}

void irq_set(unsigned irq, bool level)
{
    for (unsigned core = 0; core < CORES; core++)
        irq_set_at(core, irq, level);
}

void xh3irq_reset(struct xh3irq *irq)
{
    *irq = (struct xh3irq){.lines = irq->lines, .context = NOIRQ};
}

/* The most urgent line of at least this priority; of equals, the lowest number. */
static int most_urgent(const struct xh3irq *irq, unsigned least)
{
    int best = NONE;
    for (uint64_t rest = (irq->lines | irq->forced) & irq->enabled; rest; rest &= rest - 1) {
        int line = __builtin_ctzll(rest);
        if (irq->priority[line] >= least) {
            best = line;
            least = irq->priority[line] + 1u;
        }
    }
    return best;
}

static int next_line(const struct xh3irq *irq)
{
    return most_urgent(irq, FIELD(irq->context, PPREEMPT_LOW, 4));
}

static uint32_t preempt_field(const struct xh3irq *irq, int line)
{
    return (line == NONE ? PRIORITIES : irq->priority[line] + 1u) << PREEMPT_LOW;
}

bool xh3irq_is_pending(const struct xh3irq *irq)
{
    return most_urgent(irq, FIELD(irq->context, PREEMPT_LOW, 5)) != NONE;
}

void xh3irq_enter_trap(struct xh3irq *irq, bool is_external)
{
    uint32_t old = irq->context;
    if (is_external)
        irq->context = FIELD(old, PPREEMPT_LOW, 4) << PPPREEMPT_LOW |
                       FIELD(old, PREEMPT_LOW, 4) << PPREEMPT_LOW |
                       preempt_field(irq, next_line(irq)) | (old & NUMBER_BITS) | MRETEIRQ;
    else
        irq->context &= ~MRETEIRQ;
}

void xh3irq_return(struct xh3irq *irq)
{
    uint32_t old = irq->context;
    if (old & MRETEIRQ)
        irq->context = FIELD(old, PPPREEMPT_LOW, 4) << PPREEMPT_LOW |
                       FIELD(old, PPREEMPT_LOW, 4) << PREEMPT_LOW | (old & NUMBER_BITS);
}

static uint32_t window(uint64_t bits, uint32_t operand)
{
    return operand % 32 < 4 ? (uint32_t)(bits >> operand % 32 * 16) << 16 : 0;
}

static void set_window(uint64_t *bits, uint32_t operand, uint64_t value)
{
    unsigned low = operand % 32 * 16;
    if (low < 64)
        *bits = ((*bits & ~(UINT64_C(0xffff) << low)) | value >> 16 << low) & ALL_LINES;
}

/* Reading meinext ends a line's being forced, so its update must come with the read. */
static uint32_t read_next(struct xh3irq *irq, bool updates)
{
    int line = next_line(irq);
    if (updates)
        irq->context = (irq->context & (0xff000000 | MRETEIRQ)) | preempt_field(irq, line) |
                       (line == NONE ? NOIRQ : (uint32_t)line << IRQ_LOW);
    if (line == NONE)
        return BIT(31);
    irq->forced &= ~(UINT64_C(1) << line);
    return (uint32_t)line << 2;
}

uint32_t xh3irq_read(struct hart *hart, unsigned csr, uint32_t operand, bool sets)
{
    struct xh3irq *irq = &hart->irq;
    uint32_t value = 0;
    switch (csr) {
    case MEIEA:
        return window(irq->enabled, operand);
    case MEIPA:
        return window(irq->lines | irq->forced, operand);
    case MEIFA:
        return window(irq->forced, operand);
    case MEIPRA:
        for (unsigned i = 0, first = operand % 128 * 4; i < 4 && first < IRQS; i++)
            value |= (uint32_t)irq->priority[first + i] << (16 + 4 * i);
        return value;
    case MEINEXT:
        return read_next(irq, sets && operand & 1);
    default:
        if (sets && operand & CLEARTS)
            value = (hart->mie & BIT(TIMER_IRQ) ? MTIESAVE : 0) |
                    (hart->mie & BIT(SOFTWARE_IRQ) ? MSIESAVE : 0);
        return irq->context | value;
    }
}

void xh3irq_write(struct hart *hart, unsigned csr, uint32_t operand, uint32_t value)
{
    struct xh3irq *irq = &hart->irq;
    if (csr == MEIEA || csr == MEIFA) {
        set_window(csr == MEIEA ? &irq->enabled : &irq->forced, operand, value);
    } else if (csr == MEIPRA) {
        for (unsigned i = 0, first = operand % 128 * 4; i < 4 && first < IRQS; i++)
            irq->priority[first + i] = FIELD(value, 16 + 4 * i, 4);
    } else if (csr == MEICONTEXT) {
        irq->context = value & (0xff1f0000 | NUMBER_BITS | MRETEIRQ);
        hart->mie |=
            (value & MTIESAVE ? BIT(TIMER_IRQ) : 0) | (value & MSIESAVE ? BIT(SOFTWARE_IRQ) : 0);
        if (value & CLEARTS)
            hart->mie &= ~(BIT(TIMER_IRQ) | BIT(SOFTWARE_IRQ));
    }
}
