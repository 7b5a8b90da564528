/* Sleeps for a day, and records the two clocks. */
#include "each_core.h"

volatile uint32_t seen[4];

void run(uint32_t hart)
{
    if (hart != 0)
        return;
    sleep_until(86400ull * 1000000000);
    seen[0] = CSR(time);
    seen[1] = CSR(timeh);
    seen[2] = CSR(mcycle);
    seen[3] = CSR(mcycleh);
    SYSCTL(EXIT) = 0;
}
