#include "../../examples/shell/main.c"

#include <arch/message_passing.h>
#include <arch/mutex.h>

const char ballast_rom[502156] = {1};
OS_ZEROED_ON_CORE(1) char ballast_bank1[94216];
OS_ZEROED_ON_CORE(2) char ballast_bank2[96104];
OS_ZEROED_ON_CORE(3) char ballast_bank3[96104];
OS_ZEROED_ON_CORE(4) char ballast_bank4[94696];
char ballast_shared_ram[261372];
OS_CREATE_MAILBOX(ballast, 1, 65440);
OS_CREATE_EVENT(ballast0);
const void *const ballast[] = {ballast_rom,      ballast_bank1,  ballast_bank2,
                               ballast_bank3,    ballast_bank4,  ballast_shared_ram,
                               &mailbox_ballast, &event_ballast0};
