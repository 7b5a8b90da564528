#include "idle.h"

bool idle_skip_to_next_event(const struct idle *idle)
{
    struct next_events next = devices_next_events();
    if (next.waking == NEVER && (!idle->past_stuck || idle->last_cycle == NEVER))
        return false;

    uint64_t event = earlier(next.any, idle->last_cycle);
    if (idle->never_skip || event <= chip.cycle + IDLE_MARGIN)
        return true;
    uint64_t cycles =
        devices_wait(event < ON_HOST_INPUT ? event - chip.cycle - IDLE_MARGIN : NEVER);
    devices_skip(cycles - cycles % chip.frame_cycles);
    return true;
}
