/* Runs with all RAM full, on the least stack that a handler is promised, and checks that the
 * kernel touches none of the ballast. It uses no C library, so any compiler will do. */
#include <arch/message_passing.h>
#include <kernel/smartos.h>

OS_ZEROED_ON_CORE(1) char ballast_bank1[95040];
OS_ZEROED_ON_CORE(2) char ballast_bank2[95576];
OS_ZEROED_ON_CORE(3) char ballast_bank3[94984];
OS_ZEROED_ON_CORE(4) char ballast_bank4[95576];
char ballast_shared_ram[261780];
OS_CREATE_MAILBOX(ballast, 1, 65260);
OS_CREATE_MUTEX(ballast0);
OS_CREATE_MUTEX(ballast1);
const void *const ballast[] = {ballast_bank1,   ballast_bank2,      ballast_bank3,
                               ballast_bank4,   ballast_shared_ram, &mailbox_ballast,
                               &mutex_ballast0, &mutex_ballast1};

OS_CREATE_MUTEX(m);
OS_CREATE_SPINLOCK(l);
OS_CREATE_RESOURCE(r, 20);
OS_CREATE_EVENT(e);
OS_CREATE_SEMAPHORE(s, 0);
OS_CREATE_CONDITION(c);
OS_CREATE_MESSAGE_MAILBOX_STRUCT(b);

OS_TASK(lead, 1, 64, 10);
OS_TASK_EACH_CORE(each, 64, 11);
OS_PERIODIC_TASK(periodic, 3, 64, 20, OS_US(100), OS_US(100));

static volatile int handled;

OS_IRQ_HANDLER(deep, 2, IRQ_SOFTWARE)
{
    uint32_t frame[256];
    frame[0] = 1;
    __asm__ volatile("" : : "r"(frame) : "memory");
    handled = frame[0];
}

OS_TASKENTRY(periodic)
{
    spinlock_lock(&spinlock_l);
    setEvent(&event_e);
    spinlock_unlock(&spinlock_l);
}

OS_TASKENTRY(each)
{
    getResource(&resource_r);
    mutex_lock(&mutex_m);
    waitConditionUntil(&condition_c, &mutex_m, getTimeAfter(OS_US(10)));
    mutex_unlock(&mutex_m);
    releaseResource(&resource_r);
    send(&message_mailbox_struct_b, 1, 1, "1234567");
    giveSemaphore(&semaphore_s);
}

/* Of an array, the 64 bytes at each end. */
static bool is_untouched(const volatile char *bytes, size_t size)
{
    for (size_t index = 0; index < 64; index++) {
        if (bytes[index] || bytes[size - 1 - index])
            return false;
    }
    return true;
}

#define IS_UNTOUCHED(array) is_untouched(array, sizeof(array))

OS_TASKENTRY(lead)
{
    for (int core = 1; core <= OS_CORES; core++)
        takeSemaphore(&semaphore_s);
    raiseInterrupt(2);
    sleepFor(OS_US(100));
    waitEvent(&event_e);
    const bool banks = IS_UNTOUCHED(ballast_bank1) && IS_UNTOUCHED(ballast_bank2) &&
                       IS_UNTOUCHED(ballast_bank3) && IS_UNTOUCHED(ballast_bank4);
    os_exit(!(handled && banks && IS_UNTOUCHED(ballast_shared_ram)));
}
