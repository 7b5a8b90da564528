#include "counters.h"

#include "Vsim_top__Dpi.h"
#include "events.h"
#include "sim/common/chip.h"
#include "sim/common/files.h"

#include <stdlib.h>

/* All code lies below the CLINT. */
enum { PAGE_BYTES = 4096, PAGES = SOC_CLINT_BASE / PAGE_BYTES, PAGE_PLACES = PAGE_BYTES / 2 };

struct master {
    uint64_t transfers, waited, worst_wait, waiting;
};

struct counts {
    uint64_t counted, busy, charged;
    uint32_t pc;
    struct master masters[PORTS]; /* the DMA engine is kept with the first core */
    uint64_t *pages[PAGES];       /* cycles by instruction */
};

static struct counts cores[MAX_CORES];
static bool profiling;

void counters_enable_profile(void)
{
    profiling = true;
}

void counters_cycle(unsigned core, bool busy)
{
    struct counts *counts = &cores[core];
    if (busy)
        counts->busy += chip.cycle + 1 - counts->counted;
    counts->counted = chip.cycle + 1;
}

void counters_instruction(unsigned core, uint32_t pc)
{
    if (!profiling || pc >= SOC_CLINT_BASE)
        return;
    struct counts *counts = &cores[core];
    uint64_t **page = &counts->pages[pc / PAGE_BYTES];
    if (!*page && !(*page = calloc(PAGE_PLACES, sizeof **page)))
        fail("out of memory");
    (*page)[pc % PAGE_BYTES / 2] += counts->busy - counts->charged;
    counts->charged = counts->busy;
    counts->pc = pc;
}

/* The worst wait grows while it lasts, so one that never ends counts too. */
void sim_watch_strobe(unsigned core, unsigned port, svBit stalled)
{
    struct master *master = &cores[core].masters[port];
    if (!stalled) {
        master->transfers++;
        master->waited += master->waiting;
        master->waiting = 0;
    } else if (++master->waiting > master->worst_wait) {
        master->worst_wait = master->waiting;
    }
}

uint32_t counters_transfers(unsigned core)
{
    const struct master *masters = cores[core].masters;
    return (uint32_t)(masters[PORT_FETCH].transfers + masters[PORT_DATA].transfers);
}

static void report_profile(unsigned core)
{
    counters_instruction(core, cores[core].pc);
    for (uint32_t page = 0; page < PAGES; page++) {
        const uint64_t *cycles = cores[core].pages[page];
        for (uint32_t place = 0; cycles && place < PAGE_PLACES; place++) {
            uint32_t pc = page * PAGE_BYTES + place * 2;
            if (cycles[place])
                events_add((struct event){
                    .kind = EVENT_PROFILE, .core = core, .words = {TWO_WORDS(cycles[place]), pc}});
        }
    }
}

void counters_report(void)
{
    for (unsigned core = 0; core < chip.cores; core++) {
        const struct counts *counts = &cores[core];
        events_add(
            (struct event){.kind = EVENT_BUSY, .core = core, .words = {TWO_WORDS(counts->busy)}});
        for (unsigned port = 0; port < PORTS; port++) {
            const struct master *master = &counts->masters[port];
            events_add(
                (struct event){.kind = EVENT_MASTER,
                               .core = core,
                               .index = port,
                               .words = {TWO_WORDS(master->transfers), TWO_WORDS(master->waited),
                                         TWO_WORDS(master->worst_wait)}});
        }
        report_profile(core);
    }
}
