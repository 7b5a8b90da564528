/* Gives the cores their turns. The one that is behind runs until it leads by a few cycles, as many
 * as the seed decides. While both sleep, time jumps to the next alarm. */
#include "board.h"
#include "engine.h"
#include "sim/common/host.h"
#include "sim/random.h"

enum { MOST_LEAD = 8, LONGEST_TURN = 256, STALL_ODDS = 64, LONGEST_STALL = 256 };

static uint64_t noise;
static bool jitters, runs_past_stuck;

static uint64_t draw(uint64_t bound)
{
    return random_mix(++noise) % bound;
}

/* The cycle of the next alarm. Dividing is slow, so the last answer is kept. */
static uint64_t alarm_cycle(void)
{
    static picoseconds when, since;
    static uint64_t cycle;
    if (when != alarms_next() || since != clk_sys.since) {
        when = alarms_next();
        since = clk_sys.since;
        cycle = clock_count_at(&clk_sys, when);
    }
    return cycle;
}

static void wake(struct hart *hart, uint64_t cycle)
{
    if (hart->state == RUNNING || !hart_is_ready(hart))
        return;
    if (hart->state == BLOCKED)
        hart->is_unblocked = false;
    hart->state = RUNNING;
    if (hart->cycle < cycle)
        hart->cycle = cycle;
}

/* Refuses a core that polls a register which its block knows will not change. */
static void explain_polling(void)
{
    for (struct hart *hart = harts; hart < harts + CORES; hart++) {
        struct block *block = (struct block *)hart->polling.read.block;
        if (hart->state != POLLING || !block || !block->explain_wait)
            continue;
        culprit = hart->polling.read;
        const char *reason = block->explain_wait(block, culprit.offset);
        if (reason)
            refuse("the core waits for ever, as %s", reason);
    }
}

static void sleep_until_alarm(void)
{
    uint64_t latest = harts[0].cycle > harts[1].cycle ? harts[0].cycle : harts[1].cycle;
    picoseconds idle_from = clock_time_of(&clk_sys, latest);
    if (idle_from > now && idle_from <= alarms_next())
        time_advance(idle_from);
    if (hart_is_ready(&harts[0]) || hart_is_ready(&harts[1]) || terminal_wait())
        return;
    if (alarms_next_waking() >= END_OF_TIME) {
        explain_polling();
        if (!runs_past_stuck || alarms_next() >= END_OF_TIME)
            finish("stuck", 0);
    }
    time_advance(alarms_next());
}

static struct hart *choose(uint64_t cycle)
{
    for (;;) {
        if (host_signal)
            finish("interrupted", 0);
        psm_serve_reset();
        wake(&harts[0], cycle);
        wake(&harts[1], cycle);
        bool runs[] = {harts[0].state == RUNNING, harts[1].state == RUNNING};
        struct hart *hart = &harts[runs[1] && (!runs[0] || harts[1].cycle < harts[0].cycle)];
        if (!runs[hart->id]) {
            sleep_until_alarm();
            cycle = clock_count(&clk_sys);
        } else if (hart->cycle >= alarm_cycle()) {
            cycle = alarm_cycle();
            time_advance(alarms_next());
        } else if (jitters && !draw(STALL_ODDS)) {
            hart->cycle += draw(LONGEST_STALL) >> draw(8);
        } else {
            const struct hart *other = &harts[!hart->id];
            uint64_t limit = runs[other->id]           ? other->cycle + 1 + draw(MOST_LEAD)
                             : other->state == POLLING ? hart->cycle + MOST_LEAD
                                                       : hart->cycle + LONGEST_TURN;
            hart->limit = limit < alarm_cycle() ? limit : alarm_cycle();
            return hart;
        }
    }
}

void schedule_next_turn(struct hart *hart)
{
    struct hart *next = choose(hart->cycle);
    if (next != hart)
        engine_switch(hart, next);
}

void schedule_run(uint64_t seed, bool with_jitter, bool past_stuck)
{
    noise = random_at(seed, RANDOM_JITTER, 0);
    jitters = with_jitter;
    runs_past_stuck = past_stuck;
    engine_start(choose(0));
}
