/* Fills RAM with a pattern, and then ends the run in one of several ways. test_damage.py patches
 * `plan`. The kernel is left with work of every sort under way, and the hooks use all that a hook
 * may. From the damage on, the tasks need nothing but their registers and ROM. */
#include "programs/check.h"
#include <drv/dma.h>
#include <drv/gpio.h>
#include <drv/led.h>
#include <drv/uart.h>
#include <drv/watchdog.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

/* NOLINTBEGIN: this is wrong on purpose */
enum { STORE, ASSERT, REGISTERS, TWO_CORES, IN_A_HOOK, WATCHDOG, EXIT, STUCK, SPIN, GO_ON };

const struct Plan {
    uint32_t ending;
    uint32_t value, factor; /* each word is the last one times the factor */
    uint32_t delay;         /* the cycles that core 3 waits before its own fault */
    struct {
        uint8_t *first, *end;
    } spans[200];
} the_plan = {.factor = 1};
#define plan (*(const volatile struct Plan *)&the_plan)

OS_TASK(culprit, 2, 256, 10);
OS_TASK(bystander, 3, 128, 10);
OS_TASK(locker, 1, 128, 10);
OS_TASK(receiver, 2, 128, 11);
OS_TASK(reader, 4, 128, 10);
OS_PERIODIC_TASK(ticker, 4, 128, 20, MOMENT, 100 * MOMENT);
OS_CREATE_MUTEX(held);
OS_CREATE_SPINLOCK(free);
OS_CREATE_RESOURCE(free, 12);
OS_CREATE_SEMAPHORE(empty, 0);
OS_CREATE_EVENT(held);
OS_CREATE_EVENT(clear);
OS_CREATE_CONDITION(quiet);
OS_CREATE_MAILBOX(empty, 2, 4);

static Task_t made;
static uint32_t made_stack[128];
static volatile uint32_t meeting; /* the low word of a time */

#define FAULT() (*(volatile int *)SOC_UNMAPPED_BASE = 1)
#define INLINE  static inline __attribute__((always_inline))

INLINE void damage(void)
{
    uint32_t value = plan.value;
    for (unsigned span = 0; plan.spans[span].first; span++) {
        uint8_t *end = plan.spans[span].end;
        for (volatile uint8_t *byte = plan.spans[span].first; byte < end; value *= plan.factor) {
            if ((uintptr_t)byte % 4 || end - byte < 4) {
                *byte = value >> (uintptr_t)byte % 4 * 8;
                byte++;
            } else {
                *(volatile uint32_t *)byte = value;
                byte += 4;
            }
        }
    }
}

/* Leaves in the same cycle on each core, by sleeping until the same alarm. Then waits `cycles`. */
INLINE void meet(uint32_t time, uint32_t cycles)
{
    volatile uint32_t *alarm = &SOC_CLINT(MTIMECMP)[2 * (getCoreId() - 1)];
    alarm[0] = ON_QEMU ? time / 100 : time;
    alarm[1] = 0;
    __asm__ volatile(
        "csrw mie, %1\nla t0, 1f\nsub t0, t0, %0\nwfi\njr t0\n.rept 64\nc.nop\n.endr\n1:"
        :
        : "r"(2 * cycles), "r"(0x80)
        : "t0");
}

OS_FAULT_HOOK(prints)
{
    errno = 0;
    putchar('1');
    printf(" %ld", strtol("99999999999", NULL, 10));
    fputs(errno == ERANGE ? " range" : " ?", stderr);
    LEDsetState(LED_01, LED_OFF);
}

OS_FAULT_HOOK(fails)
{
    printfx(" 2");
    if (plan.ending == IN_A_HOOK)
        damage();
    FAULT();
}

OS_FAULT_HOOK(locks_the_console)
{
    mutex_lock_printfx();
    printf(" 3 on core %d.", getCoreId());
    mutex_unlock_printfx();
    LEDsetState(LED_02, LED_OFF);
}

OS_IRQ_HANDLER(bell, 1, IRQ_SOFTWARE)
{
    broadcastCondition(&condition_quiet);
}

OS_TASKENTRY(ticker)
{
    if (plan.ending != GO_ON)
        waitInputUntil(1, EDGE_ANY, FOREVER);
}

OS_TASKENTRY(locker)
{
    waitEvent(&event_held);
    mutex_lock(&mutex_held);
    waitEvent(&event_clear);
}

OS_TASKENTRY(receiver)
{
    uint32_t word;
    for (;;)
        receiveUntil(&mailbox_empty, 1, NULL, &word, FOREVER);
}

OS_TASKENTRY(reader)
{
    char byte;
    uartReadUntil(&byte, 1, 0);
    joinTaskUntil(&made, FOREVER);
}

static void take(void *semaphore)
{
    takeSemaphore(semaphore);
}

OS_TASKENTRY(bystander)
{
    if (plan.ending == TWO_CORES) {
        while (!meeting)
            ;
        enterCritical();
        meet(meeting, plan.delay);
        FAULT(); /* the other core */
    }
    while (plan.ending != STUCK)
        LEDsetState(LED_01, LED_ON);
}

static void use_the_kernel(void)
{
    for (int turn = 0; turn < 2; turn++) {
        sleepFor(MOMENT);
        raiseInterrupt(1);
        send(&mailbox_empty, 1, 1, "abc");
        giveSemaphore(&semaphore_empty);
        getResource(&resource_free);
        spinlock_lock(&spinlock_free);
        spinlock_unlock(&spinlock_free);
        releaseResource(&resource_free);
    }
    mutex_unlock(&mutex_held);
    FAULT();
}

OS_STARTUP(begin)
{
    LEDsetState(LED_01, LED_ON);
    LEDsetState(LED_02, LED_ON);
    createTask(&made, "made", 1, made_stack, 128, 5, take, &semaphore_empty);
}

OS_TASKENTRY(culprit)
{
    mutex_lock(&mutex_held);
    setEvent(&event_held);
    mutex_lock_printfx();
    dmaCopy(calloc(1, 64), made_stack, 64);
    sleepFor(2 * MOMENT);
    uint32_t ending = plan.ending, time = (uint32_t)getTimeAfter(10 * MOMENT);
    uint32_t saved = enterCritical();
    if (ending == WATCHDOG)
        watchdogStart(10 * MOMENT);
    if (ending == TWO_CORES) {
        meeting = time;
        burnFor(MOMENT);
    }
    if (ending != IN_A_HOOK)
        damage();

    assert(ending != ASSERT); /* ASSERT */
    if (ending == TWO_CORES)
        meet(time, 32);
    if (ending == REGISTERS) {
        if (!ON_QEMU)
            __asm__ volatile("csrw %0, %1" : : "i"(SOC_CSR_STACK_LIMIT), "r"(plan.value));
        __asm__ volatile("mv gp, %0\nmv tp, %0\nmv sp, %0\nmv ra, %0" : : "r"(plan.value) : "ra");
    }
    if (ending < WATCHDOG)
        FAULT(); /* STORE REGISTERS TWO_CORES IN_A_HOOK */
    if (ending == EXIT)
        os_exit(42);
    if (ending == GO_ON) {
        exitCritical(saved);
        use_the_kernel();
    }
    if (ending == STUCK)
        __asm__ volatile("csrw mie, zero\nwfi");
    __asm__ volatile("1: j 1b"); /* WATCHDOG */
}
/* NOLINTEND */
