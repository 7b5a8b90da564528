/* Lets FEWEST, FEWEST + 1, ... OS_CORES cores work while the others sleep. Prints a line for each:
 *
 *   cores, ns for all to do the same independent work,
 *   then for a spinlock and a mutex: hand-overs, their total ns, the worst ns */
#include <arch/mutex.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>

#ifndef FEWEST
#define FEWEST 1
#endif

enum { WORK_WORDS = 64, WORK_PASSES = 8, HAND_OVERS = 16 };
#define HOLD_NS OS_US(20) /* long enough for the last holder to queue again */

typedef struct {
    uint32_t count, total, worst;
} HandOvers_t;

OS_CREATE_SPINLOCK(measured);
OS_CREATE_MUTEX(measured);
OS_CREATE_SEMAPHORE(finished, 0);

static Semaphore_t called[OS_CORES];
static void (*job)(void);
static int working;
static Time_t start;
static uint32_t began[OS_CORES], ended[OS_CORES];
static volatile uint32_t released_at, checksum;
static HandOvers_t hand_overs;

static inline uint32_t now(void)
{
    uint32_t ns;
    __asm__ volatile("rdtime %0" : "=r"(ns)::"memory");
    return ns;
}

/* A filter over the task's own stack, with constants from ROM. */
static void work(void)
{
    static const uint32_t taps[4] = {3, 5, 7, 11};
    volatile uint32_t samples[WORK_WORDS];
    uint32_t first = now(), sum = 1;
    for (uint32_t i = 0; i < WORK_WORDS; i++)
        samples[i] = i;
    for (int pass = 0; pass < WORK_PASSES; pass++) {
        for (uint32_t i = 0; i < WORK_WORDS; i++)
            samples[i] = sum += samples[i] * taps[i % 4];
    }
    ended[getCoreId() - 1] = now();
    began[getCoreId() - 1] = first;
    checksum = sum;
}

/* A hand-over runs from just before one core unlocks until a waiting core's call has returned. */
static void contend(Lock_var_t *variable, void (*lock)(Lock_var_t *), void (*unlock)(Lock_var_t *))
{
    for (int round = 0; round <= HAND_OVERS / working; round++) {
        uint32_t asked_at = now();
        lock(variable);
        uint32_t taken = now();
        taken -= released_at;
        if (released_at > asked_at) {
            hand_overs.count++;
            hand_overs.total += taken;
            hand_overs.worst = taken > hand_overs.worst ? taken : hand_overs.worst;
        }
        burnFor(HOLD_NS);
        released_at = now();
        unlock(variable);
    }
}

static void contend_for_spinlock(void)
{
    contend(&spinlock_measured, spinlock_lock, spinlock_unlock);
}

static void contend_for_mutex(void)
{
    contend(&mutex_measured, mutex_lock, mutex_unlock);
}

OS_TASK_EACH_CORE(worker, 256, 10);

OS_TASKENTRY(worker)
{
    for (;;) {
        takeSemaphore(&called[getCoreId() - 1]);
        void (*chosen)(void) = job;
        sleepUntil(start);
        chosen();
        sleepUntil(start + OS_MS(20)); /* off the bus while others still work */
        giveSemaphore(&semaphore_finished);
    }
}

static void run(void (*chosen)(void))
{
    job = chosen;
    hand_overs = (HandOvers_t){0};
    start = getTime() + OS_MS(2);
    for (int i = 0; i < working; i++)
        giveSemaphore(&called[i]);
    for (int i = 0; i < working; i++)
        takeSemaphore(&semaphore_finished);
}

static uint32_t work_ns(void)
{
    uint32_t first = UINT32_MAX, last = 0;
    for (int i = 0; i < working; i++) {
        first = began[i] < first ? began[i] : first;
        last = ended[i] > last ? ended[i] : last;
    }
    return last - first;
}

static void print_hand_overs(void)
{
    printfx(" %u %u %u", (unsigned)hand_overs.count, (unsigned)hand_overs.total,
            (unsigned)hand_overs.worst);
}

OS_TASK(conductor, 1, 256, 20);

OS_TASKENTRY(conductor)
{
    for (working = FEWEST; working <= OS_CORES; working++) {
        run(work);
        printfx("%d %u", working, (unsigned)work_ns());
        run(contend_for_spinlock);
        print_hand_overs();
        run(contend_for_mutex);
        print_hand_overs();
        printfx("\n");
    }
    os_exit(0);
}
