/* Starting, locking and suspending the kernel.
 *
 * The native kernel runs before `main` does. So a thread begins by waiting for `osKernelStart`. */
#include <compat/cmsis/wait.h>
#include <compat/common/settings.h>
#include <kernel/control.h>
#include <kernel/flags.h>

enum { API_VERSION = 20030000, KERNEL_VERSION = 10000 };

/* Atomic: osKernelInactive, osKernelReady or osKernelRunning. */
static uintptr_t state;
static Flags_t osKernelStart_called;
Task_t *os_cmsis_starter;

/* Only the thread that has locked a core writes its entry. */
static struct {
    osKernelState_t state; /* osKernelLocked, osKernelSuspended or 0 */
    bool was_locked;       /* before it was suspended */
    Time_t since;          /* the start of the tick in which that was */
} cores[OS_CORES];

bool os_cmsis_has_started(void)
{
    return ARCH_READ(state) == osKernelRunning;
}

void os_cmsis_await_start(void)
{
    if (!os_cmsis_has_started())
        waitFlagsUntil(&osKernelStart_called, 1, FLAGS_ANY, FOREVER);
}

OS_API osStatus_t osKernelInitialize(void)
{
    if (os_cmsis_in_interrupt())
        return osErrorISR;
    arch_compare_and_swap(&state, osKernelInactive, osKernelReady);
    if (os_cmsis_has_started())
        return osError;
    ARCH_WRITE(os_cmsis_starter, os_self);
    return osOK;
}

OS_API osStatus_t osKernelGetInfo(osVersion_t *version, char *id_buf, uint32_t id_size)
{
    static const char id[] = "MC-SmartOS";
    if (version)
        *version = (osVersion_t){API_VERSION, KERNEL_VERSION};
    for (size_t index = 0; id_buf && index < id_size && index < sizeof id; index++)
        id_buf[index] = index + 1 < id_size ? id[index] : '\0';
    return osOK;
}

OS_API osKernelState_t osKernelGetState(void)
{
    osKernelState_t own = ARCH_READ(cores[arch_core_index()].state);
    return own ? own : (osKernelState_t)ARCH_READ(state);
}

/* The caller rises above the threads, so that none of its core runs before all are ready. Its
 * frames stay as they are, and so do the objects in them. */
OS_API osStatus_t osKernelStart(void)
{
    if (os_cmsis_in_interrupt())
        return osErrorISR;
    if (!os_cmsis_can_wait() || ARCH_READ(state) != osKernelReady)
        return osError;
    OS_TELL_THE_ANALYSER(cmsis, tick_ns, OS_CMSIS_TICK_NS);
    OS_TELL_THE_ANALYSER(cmsis, slice_ticks, OS_ROBIN_ENABLE ? OS_ROBIN_TIMEOUT : 0);
    setPriority(osPriorityISR + 1);
    ARCH_WRITE(state, osKernelRunning);
    ARCH_WRITE(os_cmsis_starter, NULL);
    setFlags(&osKernelStart_called, 1);
    if (os_freertos_start_with_cmsis)
        os_freertos_start_with_cmsis();
    endTask(os_self);
    __builtin_unreachable();
}

/* Gives the caller's core a state, in which only that caller runs; or none, with 0. */
static void set_state(osKernelState_t wanted)
{
    osKernelState_t *own = &cores[arch_core_index()].state, before = *own;
    if (wanted && !before)
        lockScheduler();
    ARCH_WRITE(*own, wanted);
    if (before && !wanted)
        unlockScheduler();
}

void os_cmsis_unlock_core(void)
{
    if (cores[arch_core_index()].state)
        set_state(0);
}

/* Returns whether it was locked, or an error. */
static int32_t set_lock(bool is_locked)
{
    if (os_cmsis_in_interrupt())
        return osErrorISR;
    osKernelState_t before = cores[arch_core_index()].state;
    if (!os_cmsis_has_started() || before == osKernelSuspended)
        return osError;
    if (is_locked || before)
        set_state(is_locked ? osKernelLocked : 0);
    return before == osKernelLocked;
}

OS_API int32_t osKernelLock(void)
{
    return set_lock(true);
}

OS_API int32_t osKernelUnlock(void)
{
    return set_lock(false);
}

OS_API int32_t osKernelRestoreLock(int32_t lock)
{
    if (lock != 0 && lock != 1)
        return os_cmsis_in_interrupt() ? osErrorISR : osError;
    int32_t before = set_lock(lock);
    return before < 0 ? before : lock;
}

/* Each chain of timers has its soonest first: see os/kernel/timer.c. */
static Time_t next_timeout(void)
{
    Time_t soonest = FOREVER;
    uintptr_t saved = arch_mask();
    for (const OsTimer_t *head = os_self->core->timers; head; head = head->lower)
        soonest = head->when < soonest ? head->when : soonest;
    arch_restore(saved);
    return soonest;
}

OS_API uint32_t osKernelSuspend(void)
{
    __typeof__(cores[0]) *own = &cores[arch_core_index()];
    osKernelState_t before = own->state;
    if (os_cmsis_in_interrupt() || !os_cmsis_has_started() || before == osKernelSuspended)
        return 0;
    set_state(osKernelSuspended);
    own->was_locked = before;
    own->since = os_cmsis_after(0);
    Time_t next = next_timeout();
    uint64_t ticks = next > own->since ? os_cmsis_tick_of(next - own->since) : 0;
    return ticks < osWaitForever ? (uint32_t)ticks : osWaitForever;
}

/* The clock has run on, so there is no tick to add. A caller that has slept for less than it says
 * sleeps the rest here, and no wait of another ends early. */
OS_API void osKernelResume(uint32_t sleep_ticks)
{
    __typeof__(cores[0]) *own = &cores[arch_core_index()];
    if (os_cmsis_in_interrupt() || own->state != osKernelSuspended)
        return;
    Time_t until = own->since + (uint64_t)sleep_ticks * OS_CMSIS_TICK_NS;
    set_state(own->was_locked ? osKernelLocked : 0);
    if (os_cmsis_can_wait())
        os_cmsis_sleep(until);
}
