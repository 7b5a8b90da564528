#include "../../examples/hello/main.c"

#include <arch/message_passing.h>
#include <arch/mutex.h>

const char ballast_rom[506952] = {1};
OS_ZEROED_ON_CORE(1) char ballast_bank1[94808];
OS_ZEROED_ON_CORE(2) char ballast_bank2[96112];
OS_ZEROED_ON_CORE(3) char ballast_bank3[96112];
OS_ZEROED_ON_CORE(4) char ballast_bank4[96112];
char ballast_shared_ram[261768];
OS_CREATE_MAILBOX(ballast, 1, 65440);
OS_CREATE_EVENT(ballast0);
OS_CREATE_EVENT(ballast1);
const void *const ballast[] = {ballast_rom,      ballast_bank1,   ballast_bank2,
                               ballast_bank3,    ballast_bank4,   ballast_shared_ram,
                               &mailbox_ballast, &event_ballast0, &event_ballast1};
