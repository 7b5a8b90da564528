#include "../../elf/objects.c"

#include <arch/message_passing.h>
#include <arch/mutex.h>

const char ballast_rom[507836] = {1};
OS_ZEROED_ON_CORE(1) char ballast_bank1[95032];
OS_ZEROED_ON_CORE(2) char ballast_bank2[95320];
OS_ZEROED_ON_CORE(3) char ballast_bank3[95392];
OS_ZEROED_ON_CORE(4) char ballast_bank4[95392];
char ballast_shared_ram[260988];
OS_CREATE_MAILBOX(ballast, 1, 65260);
OS_CREATE_MUTEX(ballast0);
OS_CREATE_EVENT(ballast0);
OS_CREATE_EVENT(ballast1);
const void *const ballast[] = {
    ballast_rom,        ballast_bank1,    ballast_bank2,   ballast_bank3,   ballast_bank4,
    ballast_shared_ram, &mailbox_ballast, &mutex_ballast0, &event_ballast0, &event_ballast1};
