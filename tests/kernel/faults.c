/* One fault for each run: test_faults.py patches `chosen`. A case names its kind and its task, and
 * `here` marks the line that the report must name. */
#include "programs/check.h"
#include <drv/gpio.h>
#include <drv/led.h>
#include <drv/watchdog.h>
#include <stdio.h>
#include <stdlib.h>

/* clang-format off */
/* NOLINTBEGIN: these are wrong on purpose */
const int chosen = -1;

OS_TASK(victim, 2, 200, 10);
#if OS_CORES > 2
OS_TASK(bystander, 3, 128, 10);
#else
OS_TASK(bystander, 1, 128, 10);
#endif
OS_CREATE_MUTEX(a);
OS_CREATE_MUTEX(b);
OS_CREATE_SPINLOCK(it);
OS_CREATE_SPINLOCK(other);
OS_CREATE_RESOURCE(it, 12);
OS_CREATE_SEMAPHORE(it, 1);
OS_CREATE_EVENT(it);
OS_CREATE_CONDITION(it);
OS_CREATE_MAILBOX(it, 1, 4);

static volatile uintptr_t zero, unmapped = SOC_UNMAPPED_BASE;
static int word[2];
static uint32_t stack[64];
static void (*in_handler)(void);

#define CASE(name, kind, task) __attribute__((noipa)) static void name(void)

static void raise_with(void (*body)(void)) { in_handler = body; raiseInterrupt(OS_CORES); sleepUntil(FOREVER); }
#define HANDLER_CASE(name, kind) \
    static void name##_body(void); static void name(void) { raise_with(name##_body); } \
    __attribute__((noipa)) static void name##_body(void)

OS_IRQ_HANDLER(on_four, OS_CORES, IRQ_SOFTWARE) { in_handler(); }

CASE(recursion, "stack overflow", victim) { volatile int depth = 0; if (!zero) recursion(); (void)depth; } /* here */
CASE(large_frame, "stack overflow", victim) { volatile char big[20000]; big[0] = 0; sleepFor(MOMENT); (void)big[0]; } /* here */
CASE(variable_frame, "stack overflow", victim) { volatile char big[zero + 5000]; big[0] = 0; sleepFor(MOMENT); (void)big[0]; } /* here */
CASE(negative_frame, "stack overflow", victim) { volatile char big[(int)zero - 100]; big[0] = 0; sleepFor(MOMENT); (void)big[0]; } /* here */
HANDLER_CASE(handler_recursion, "stack overflow") { volatile char big[2000]; big[0] = 0; if (!zero) handler_recursion_body(); (void)big[0]; } /* here */

CASE(relock, "deadlock", victim)
{
    mutex_lock(&mutex_a);
    mutex_lock(&mutex_a); /* here */
}
CASE(timed_relock, "deadlock", victim)
{
    mutex_lock(&mutex_a);
    mutex_lock_until(&mutex_a, getTimeAfter(MOMENT)); /* here */
}
CASE(spinlock_relock, "deadlock", victim)
{
    spinlock_lock(&spinlock_it);
    spinlock_lock(&spinlock_it); /* here */
}
static void b_then_a(void *unused) { (void)unused; mutex_lock(&mutex_b); mutex_lock(&mutex_a); }
static void resource_then_b(void *unused) { (void)unused; getResource(&resource_it); mutex_lock(&mutex_b); }
CASE(cycle, "deadlock", victim)
{
    mutex_lock(&mutex_a);
    start(1, 5, b_then_a, 0);
    start(4, 5, resource_then_b, 0);
    getResource(&resource_it); /* here */
}
CASE(self_join, "deadlock", victim) { joinTaskUntil(getCurrentTask(), FOREVER); } /* here */
static void join(void *task) { joinTaskUntil(task, FOREVER); }
static void lock_a(void *unused) { (void)unused; mutex_lock(&mutex_a); }
CASE(join_cycle, "deadlock", victim)
{
    mutex_lock(&mutex_a);
    joinTaskUntil(start(4, 5, join, (uintptr_t)start(1, 5, lock_a, 0)), FOREVER); /* here */
}
static void other_then_it(void *unused) { (void)unused; spinlock_lock(&spinlock_other); spinlock_lock(&spinlock_it); }
CASE(spinlock_cycle, "deadlock", victim)
{
    spinlock_lock(&spinlock_it);
    createTask(helpers, "helper", 1, stack, 64, 5, other_then_it, NULL);
    while (!*(Task_t *volatile *)&spinlock_other.spinlock.owner);
    burnFor(MOMENT);
    spinlock_lock(&spinlock_other); /* here */
}

CASE(load, "access fault", victim) { word[0] = *(volatile int *)unmapped; } /* here */
CASE(store_to_rom, "access fault", victim) { *(volatile int *)&chosen = 1; } /* here */
CASE(null_call, "access fault", victim) { ((void (*)(void))zero)(); } /* here */
CASE(wild_call, "access fault", victim) { ((void (*)(void))unmapped)(); } /* here */
CASE(in_the_library, "access fault", victim) { printf("%s.", (char *)unmapped); } /* here */
CASE(in_memcpy, "access fault", victim) { memcpy((void *)unmapped, word, zero + 8); } /* here */
CASE(in_the_kernel, "access fault", victim) { send(&mailbox_it, 1, 0, (void *)unmapped); } /* here */
HANDLER_CASE(handler_store, "access fault") { *(volatile int *)unmapped = 1; } /* here */
CASE(odd_load, "misaligned", victim) { word[0] = *(volatile int *)((char *)word + zero + 1); } /* here */
CASE(bad_opcode, "illegal instruction", victim) { __asm__ volatile("unimp"); } /* here */
CASE(own_ecall, "illegal instruction", victim) { __asm__ volatile("ecall"); } /* here */

static void keep_a(void *unused) { (void)unused; mutex_lock(&mutex_a); sleepUntil(FOREVER); }
CASE(free_mutex, "not the owner", victim) { mutex_unlock(&mutex_a); } /* here */
CASE(others_mutex, "not the owner", victim)
{
    start(2, 5, keep_a, 0);
    mutex_unlock(&mutex_a); /* here */
}
CASE(free_spinlock, "not the owner", victim) { spinlock_unlock(&spinlock_it); } /* here */
CASE(free_resource, "not the owner", victim) { releaseResource(&resource_it); } /* here */
CASE(unheld_monitor, "not the owner", victim) { waitCondition(&condition_it, &mutex_a); } /* here */

CASE(masked_take, "wrong context", victim) { enterCritical(); takeSemaphore(&semaphore_it); } /* here */
CASE(masked_lock, "wrong context", victim) { enterCritical(); mutex_lock(&mutex_a); } /* here */
CASE(masked_yield, "wrong context", victim) { enterCritical(); yield(); } /* here */
CASE(spinning_sleep, "wrong context", victim) { spinlock_lock(&spinlock_it); sleepFor(1); } /* here */
HANDLER_CASE(handler_wait, "wrong context") { waitEventFor(&event_it, 1); } /* here */
HANDLER_CASE(handler_receive, "wrong context") { receiveUntil(&mailbox_it, 1, NULL, word, FOREVER); } /* here */
HANDLER_CASE(handler_try_lock, "wrong context") { mutex_lock_until(&mutex_a, 0); } /* here */
HANDLER_CASE(handler_unlock, "wrong context") { mutex_unlock(&mutex_a); } /* here */
HANDLER_CASE(handler_resource, "wrong context") { getResourceUntil(&resource_it, 0); } /* here */
HANDLER_CASE(handler_printf, "wrong context") { printf("%d", 1); } /* here */
static void end_holding(void *unused) { (void)unused; mutex_lock(&mutex_a); } /* here */
CASE(ends_with_mutex, "wrong context", helper) { start(2, 5, end_holding, 0); }
static void end_spinning(void *unused) { (void)unused; spinlock_lock(&spinlock_it); } /* here */
CASE(ends_with_spinlock, "wrong context", helper) { start(2, 5, end_spinning, 0); }
static void end_raised(void *unused) { (void)unused; getResource(&resource_it); } /* here */
CASE(ends_with_resource, "wrong context", helper) { start(2, 5, end_raised, 0); }

CASE(above_ceiling, "bad argument", victim) { setPriority(13); getResource(&resource_it); } /* here */
CASE(priority_0, "bad argument", victim) { setPriority(0); } /* here */
CASE(priority_266, "bad argument", victim) { setPriority(266); } /* here */
CASE(dest_0, "bad argument", victim) { send(&mailbox_it, 0, 1, word); } /* here */
CASE(no_mailbox, "bad argument", victim) { static Mailbox_t box; receive(&box, 1, NULL, word); } /* here */
CASE(no_such_core, "bad argument", victim) { raiseInterrupt(OS_CORES + 1); } /* here */
CASE(no_such_led, "bad argument", victim) { LEDtoggle(LED_16 + 1); } /* here */
CASE(no_such_edge, "bad argument", victim) { waitInputUntil(1, 0, FOREVER); } /* here */
CASE(count_overflow, "bad argument", victim) { initSemaphore(&semaphore_it, OS_SEMAPHORE_MAX); giveSemaphore(&semaphore_it); } /* here */
CASE(tiny_stack, "bad argument", victim) { createTask(helpers, "x", 1, stack, 8, 1, keep_a, NULL); } /* here */
CASE(created_twice, "bad argument", victim) { createTask(start(1, 1, keep_a, 0), "x", 1, stack, 64, 1, keep_a, NULL); } /* here */

CASE(second_assertion, "assertion", victim)
{
    assert(!zero);
    assert(zero == 1); /* here */
    assert(zero == 2);
}
CASE(aborts, "assertion", victim) { abort(); } /* here */

CASE(hangs, "watchdog", victim) { watchdogStart(MOMENT); while (!zero); } /* here */
CASE(hangs_masked, "watchdog", victim) { watchdogStart(MOMENT); enterCritical(); while (!zero); } /* here */
CASE(stops_feeding, "watchdog", victim)
{
    watchdogStart(ON_QEMU ? OS_MS(500) : 2 * MOMENT);
    for (int meal = 0; meal < 5; meal++) { sleepFor(MOMENT); watchdogFeed(); }
    waitEvent(&event_it); /* here */
}

static void (*const cases[])(void) = {
    recursion, large_frame, variable_frame, negative_frame, handler_recursion, relock, timed_relock,
    spinlock_relock, cycle, self_join, join_cycle, spinlock_cycle,
    load, store_to_rom, null_call, wild_call, in_the_library, in_memcpy,
    in_the_kernel, handler_store, odd_load, bad_opcode, own_ecall, free_mutex, others_mutex,
    free_spinlock, free_resource, unheld_monitor, masked_take, masked_lock, masked_yield,
    spinning_sleep, handler_wait, handler_receive, handler_try_lock, handler_unlock, handler_resource,
    handler_printf, ends_with_mutex, ends_with_spinlock, ends_with_resource, above_ceiling, priority_0,
    priority_266, dest_0, no_mailbox, no_such_core, no_such_led, no_such_edge, count_overflow,
    tiny_stack, created_twice, second_assertion, aborts, hangs, hangs_masked, stops_feeding,
};

OS_FAULT_HOOK(make_safe)
{
    LEDsetState(LED_01, LED_OFF);
    printfx("hook on core %d\n", getCoreId());
}

OS_TASKENTRY(bystander)
{
    for (;;) {
        LEDsetState(LED_01, LED_ON);
        sleepFor(MOMENT / 10);
    }
}

OS_TASKENTRY(victim)
{
    sleepFor(MOMENT);
    cases[*(const volatile int *)&chosen]();
    sleepFor(100 * MOMENT);
    os_exit(1);
}
/* NOLINTEND */
