/* What both test benches need of the host. */
#pragma once

#include <stdint.h>

enum { NS_PER_MS = 1000000 };

/* Returns a descriptor of standard output, for the console alone. What a design prints with
 * $display goes to standard error from then on. */
int host_claim_stdout(void);

/* Real time in nanoseconds, from some fixed moment. */
uint64_t host_time(void);
