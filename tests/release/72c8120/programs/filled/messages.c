#include "../../examples/messages/main.c"

#include <arch/message_passing.h>
#include <arch/mutex.h>

const char ballast_rom[511964] = {1};
OS_ZEROED_ON_CORE(1) char ballast_bank1[95032];
OS_ZEROED_ON_CORE(2) char ballast_bank2[95032];
OS_ZEROED_ON_CORE(3) char ballast_bank3[95032];
OS_ZEROED_ON_CORE(4) char ballast_bank4[95032];
char ballast_shared_ram[261784];
OS_CREATE_MAILBOX(ballast, 1, 65296);
OS_CREATE_MUTEX(ballast0);
OS_CREATE_MUTEX(ballast1);
OS_CREATE_EVENT(ballast0);
OS_CREATE_EVENT(ballast1);
const void *const ballast[] = {ballast_rom,      ballast_bank1,   ballast_bank2,
                               ballast_bank3,    ballast_bank4,   ballast_shared_ram,
                               &mailbox_ballast, &mutex_ballast0, &mutex_ballast1,
                               &event_ballast0,  &event_ballast1};
