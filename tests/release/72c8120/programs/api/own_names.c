/* Names that the release left to its users. A later release may have its own, but these win. */
#include <arch/message_passing.h>
#include <kernel/smartos.h>

typedef int Flags_t, Pool_t, SoftTimer_t, Wait_t, Barrier_t;
enum { FLAGS_ANY, FLAGS_ALL, WAIT_EVENT, OS_LOOP_BOUND, OS_DEADLINE, PWM_BASE, IRQ_PWM };

#define OWN_NAMES(X)                                                                           \
    X(findTask) X(suspendTask) X(resumeTask) X(endTask) X(abortWait) X(setTaskPriority)        \
    X(lockScheduler) X(unlockScheduler) X(setTimeSlice) X(setFlags) X(clearFlags) X(giveBlock) \
    X(startTimer) X(stopTimer) X(writeLatest) X(readLatest) X(putRing) X(getRing) X(sleep)     \
    X(usleep) X(nanosleep) X(clock_gettime) X(pthread_create) X(vTaskDelay) X(osDelay)

#define DEFINE(name) __attribute__((noipa)) int name(void) { return 1; }
#define CALL(name)   &&name() == 1

OWN_NAMES(DEFINE)

bool own_names_win(void)
{
    return true OWN_NAMES(CALL);
}
