/* A Hazard3 core (data sheet 3.8), in machine mode. Unicorn holds its integer registers and runs
 * RV32IMC; all that is special to Hazard3 or to this chip is decided here. */
#pragma once

#include "rp2350.h"

enum { CORES = 2, PMP_REGIONS = 8 };
enum { RA = 1, SP = 2, GP = 3, A0 = 10, A1, A2, A3 };
enum { MSTATUS_MIE = BIT(3), MSTATUS_MPIE = BIT(7), MSTATUS_MPP = 3 << 11 };
enum { SOFTWARE_IRQ = 3, TIMER_IRQ = 7, EXTERNAL_IRQ = 11 };

enum cause {
    NO_TRAP, /* no fetch can be misaligned */
    FETCH_FAULT,
    ILLEGAL_INSTRUCTION,
    BREAKPOINT,
    LOAD_MISALIGNED,
    LOAD_FAULT,
    STORE_MISALIGNED,
    STORE_FAULT,
    ECALL = 11,
};

/* The bits of a region's configuration. Erratum E6 swaps R and X. */
enum permission { PMP_X = 1, PMP_W = 2, PMP_R = 4 };

struct xh3irq {
    uint64_t lines, enabled, forced;
    uint8_t priority[64];
    uint32_t context; /* meicontext */
};

struct pmp {
    uint8_t config[PMP_REGIONS];
    uint32_t address[PMP_REGIONS], machine_mode;
    /* The enabled regions, up to the last that binds machine mode. */
    struct {
        uint32_t base, mask, allowed;
    } active[PMP_REGIONS];
    unsigned active_count;
};

/* mcycle or minstret: while it runs, `value` is less the count that it follows. */
struct counter {
    uint64_t value;
    bool runs;
};

/* A loop that polls one register: see `watch_polling` in hart.c. */
struct polling {
    struct culprit read;
    uint64_t activity;
    unsigned rounds;
    uint32_t registers[32];
};

struct hart {
    unsigned id;
    enum { RUNNING, IN_WFI, BLOCKED, POLLING, IN_RESET } state;
    bool is_unblocked;
    bool is_reserved; /* its own monitor, which every trap and mret clears */
    uint32_t pc, next_pc;
    uint64_t cycle; /* of clk_sys; the cores are a few cycles apart */
    uint64_t limit; /* the cycle in which its turn ends */
    uint64_t instructions;

    uint32_t mstatus, mie, mtvec, mscratch, mepc, mcause, mcounteren, msleep;
    uint32_t pending; /* mip, without the external interrupt */
    struct counter mcycle, minstret;
    struct xh3irq irq;
    struct pmp pmp;
    struct polling polling;
};

extern struct hart harts[CORES];

void hart_reset(struct hart *hart);

/* Runs on from `pc`, and returns at the first instruction that is Unicorn's to run. */
void hart_run(struct hart *hart);

void hart_trap(struct hart *hart, enum cause cause);

/* Whether it is running, or has a reason to again. */
bool hart_is_ready(const struct hart *hart);

/* h3.block, and the signal that ends it. */
void hart_block(struct hart *hart);
void hart_unblock(struct hart *hart);

void hart_set_pending(struct hart *hart, unsigned irq, bool level);
uint32_t hart_mip(const struct hart *hart);

/* Brings the blocks up to this core's cycle, and blames its instruction for what follows. */
void hart_synchronise(struct hart *hart);

/* csr.c: false if the instruction is illegal. */
bool csr_execute(struct hart *hart, uint32_t instruction);

/* xh3irq.c. `operand` is the instruction's, whose low bits choose a window. */
uint32_t xh3irq_read(struct hart *hart, unsigned csr, uint32_t operand, bool sets);
void xh3irq_write(struct hart *hart, unsigned csr, uint32_t operand, uint32_t value);
bool xh3irq_is_pending(const struct xh3irq *irq);
void xh3irq_reset(struct xh3irq *irq);
void xh3irq_enter_trap(struct xh3irq *irq, bool is_external);
void xh3irq_return(struct xh3irq *irq);

/* pmp.c */
uint32_t pmp_read(const struct pmp *pmp, unsigned csr);
void pmp_write(struct pmp *pmp, unsigned csr, uint32_t value);

static inline bool pmp_allows(const struct pmp *pmp, uint32_t address, unsigned wanted)
{
    for (unsigned i = 0; i < pmp->active_count; i++) {
        if ((address & pmp->active[i].mask) == pmp->active[i].base)
            return (pmp->active[i].allowed & wanted) == wanted;
    }
    return true;
}

/* bitmanip.c: false if the instruction is not of Zba, Zbb, Zbs, Zbkb or Xh3bextm. */
bool bitmanip_compute(uint32_t instruction, uint32_t a, uint32_t b, uint32_t *result);

/* compressed.c: for the encodings that Zcb and Zcmp share out. */
enum cause compressed_execute(struct hart *hart, uint32_t half);

/* schedule.c */

/* Runs the cores and the alarms, until something ends the run. */
_Noreturn void schedule_run(uint64_t seed, bool with_jitter, bool past_stuck);

/* Called by a core whose turn is over. Returns when it has another. */
void schedule_next_turn(struct hart *hart);
