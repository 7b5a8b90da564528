/* The workload driver: runs a task set on the kernel's own periodic tasks, from a script that
 * driver.py puts in ROM. So one build serves every task set of a size. */
/* lint: -DSLOTS=SLOT(1,0) -DSCRIPT=0x30000 -DLOCKS=4 -DWITH_HANDLERS */
#include <arch/mutex.h>
#include <drv/watchdog.h>
#include <kernel/smartos.h>
#include <kernel/timer.h>

typedef struct {
    uint32_t iterations;     /* of a loop that keeps off the bus, at least 1 */
    uint32_t accesses;       /* then of one that makes a crossbar transfer */
    void (*call)(uintptr_t); /* then this; NULL ends the job */
    uintptr_t argument;
} Step;

typedef struct {
    Time_t release; /* from which its response counts */
    Time_t to_next; /* from there until the next job can run */
    const Step *steps;
} Job;

/* The script starts with one of these for each slot, and then has each lock's ceiling. */
typedef struct {
    Time_t start;
    const Job *jobs;
    uint32_t priority;
} ScriptTask;

/* One periodic task, which the script may use or leave idle. */
typedef struct {
    OsJobs_t jobs;
    OsPeriodic_t periodic;
    const Job *next;
} Slot;

#define SLOT_OF(task) ((Slot *)(task)->periodic->jobs)

union {
    Lock_var_t plain;
    Resource_t resource;
} locks[LOCKS] OS_ZEROED_IPC_(locks);

static uint32_t shared_word;

/* With an FPU, all work uses it all the time, so that it changes hands as often as it can. */
#if OS_FPU
#define USE_FPU "fclass.s zero, ft0\n"
#else
#define USE_FPU ""
#endif

ARCH_INLINE void take_steps(const Step *step)
{
    for (;; step++) {
        uint32_t iterations = step->iterations, accesses = step->accesses;
        __asm__ volatile("1:" USE_FPU "addi %0, %0, -1\nbnez %0, 1b" : "+r"(iterations));
        if (accesses) {
            __asm__ volatile("1: amoadd.w zero, zero, %1\naddi %0, %0, -1\nbnez %0, 1b"
                             : "+r"(accesses), "+A"(shared_word));
        }
        if (!step->call)
            return;
        step->call(step->argument);
    }
}

/* The kernel measures the response from `release`, and sleeps until `period` after that. */
OS_TASKENTRY(job) __attribute__((noinline));
OS_TASKENTRY(job)
{
    Slot *slot = SLOT_OF(os_self);
    const Job *job = slot->next++;
    slot->jobs.release = job->release;
    slot->periodic.period = job->to_next;
    take_steps(job->steps);
}

#define SLOT(core, n)                                                  \
    Slot slot_##core##_##n OS_ZEROED_ON_CORE(core);                    \
    void entry_##core##_##n(void) __attribute__((alias("entry_job"))); \
    OS_TASK_(entry_##core##_##n, "slot", core, 48, 1, &slot_##core##_##n.periodic);
SLOTS

/* The chip has too few interrupt lines for any task set, so a timer stands in for a handler. */
static void interrupt(OsTimer_t *timer)
{
    const Job *job = ((Slot *)timer)->next++;
    take_steps(job->steps);
    if (job->to_next != FOREVER)
        os_timer_start(timer, job->release + job->to_next, interrupt);
}

void become_handler(void)
{
    Slot *slot = SLOT_OF(os_self);
    uint32_t saved = enterCritical();
    os_timer_start(&slot->jobs.deadline, slot->next->release, interrupt);
    exitCritical(saved);
}

#ifdef WITH_HANDLERS
/* To measure the way into and out of both kinds of handler: the first provokes the second. */
OS_IRQ_HANDLER(software, 1, IRQ_SOFTWARE)
{
    *SOC_DMA(SOURCE) = *SOC_DMA(TARGET) = (uintptr_t)&shared_word;
    *SOC_DMA(TAG) = 0;
    *SOC_DMA(START) = sizeof shared_word;
}

OS_IRQ_HANDLER(line, 1, IRQ_DMA)
{
    *SOC_DMA(STATUS) = 0;
}
#endif

/* What driver.py reads: where things are, what a script may call, and how long its steps take. */

typedef void Function(void);
OS_ROW_(".rodata.driver")
const struct {
    uint32_t worst_response, ended, lock_bytes;
    Function *calls[8];
} exports = {
    offsetof(Slot, jobs.worst_response),
    offsetof(Slot, jobs.ended),
    sizeof *locks,
    {(Function *)spinlock_lock, (Function *)spinlock_unlock, (Function *)mutex_lock,
     (Function *)mutex_unlock, (Function *)getResource, (Function *)releaseResource,
     (Function *)raiseInterrupt, become_handler},
};

enum { PROBE_LOOPS = 64 };
/* In cycles: a bare job, and one with PROBE_LOOPS iterations, as many accesses, or a step more. */
uint32_t timings[4];
const void *volatile keep; /* keeps `exports` from the linker's garbage collection */

static void nothing(uintptr_t argument)
{
    (void)argument;
}

static void measure_timings(void)
{
    static const Step steps[] = {
        {.iterations = 1},
        {.iterations = 1 + PROBE_LOOPS},
        {.iterations = 1, .accesses = PROBE_LOOPS},
        {.iterations = 1, .call = nothing},
        {.iterations = 1},
    };
    Slot slot = {.periodic.jobs = &slot.jobs};
    os_self->periodic = &slot.periodic;
    __asm__ volatile(USE_FPU); /* the handover is no part of a step */
    for (size_t index = 0; index < sizeof timings / sizeof *timings; index++) {
        const Job job = {.steps = &steps[index]};
        slot.next = &job;
        uint32_t start = arch_cycles();
        entry_job();
        timings[index] = arch_cycles() - start;
    }
    os_self->periodic = NULL;
}

/* A script counts from reset, and the kernel from its start. */
static void begin(Task_t *task)
{
    OsPeriodic_t *periodic = &SLOT_OF(task)->periodic;
    if (periodic->offset != FOREVER)
        periodic->offset -= getStartTime();
    os_periodic_begin(task);
}

OS_STARTUP(load_script)
{
#ifdef WITH_HANDLERS /* the table of the kernel's costs has a row for these */
    __asm__ volatile("" : : "r"(enableInterrupt), "r"(disableInterrupt), "r"(watchdogFeed));
#endif
    keep = &exports;
    measure_timings();
    const ScriptTask *task = (const ScriptTask *)SCRIPT;
    for (const OsDeclaredTask_t *row = os_tasks_start; row < os_tasks_end; row++, task++) {
        Slot *slot = (Slot *)((char *)row->periodic - offsetof(Slot, periodic));
        slot->next = task->jobs;
        slot->periodic.deadline = FOREVER;
        slot->periodic.offset = task->start;
        slot->periodic.jobs = &slot->jobs;
        slot->periodic.begin = begin;
        row->task->base_priority = task->priority;
        row->task->effective_priority = task->priority;
    }
    const uint8_t *ceilings = (const uint8_t *)task;
    for (size_t index = 0; index < LOCKS; index++) {
        if (ceilings[index])
            initResource(&locks[index].resource, ceilings[index]);
    }
}
