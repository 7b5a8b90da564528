/* Workers and handlers, and the moves that test the scheduler. */
#include "stress.h"
#include <kernel/control.h>

enum { MOST_MOVES = 120 };

typedef void Move_t(Actor_t *actor);

Actor_t actors[ACTORS];

/* Each core has a task above all workers, which counts the rings of its bell. */
static Semaphore_t bells[OS_CORES];
static atomic_uint rings[OS_CORES], answers[OS_CORES];

/* A handler makes a move if it has been asked to since its last. */
static atomic_uint asked[OS_CORES], served[OS_CORES];

OS_TASK_EACH_CORE(urgent, 128, 100);
OS_TASKENTRY(urgent)
{
    for (unsigned core = getCoreId() - 1;; answers[core]++)
        takeSemaphore(&bells[core]);
}

static void ring(Actor_t *actor)
{
    unsigned core = arch_core_index(), before = answers[core];
    bool masks = below(actor, 2);
    uint32_t saved = masks ? enterCritical() : 0;
    rings[core]++;
    giveSemaphore(&bells[core]);
    exitCritical(saved);
    actor->calls++;
    if (actor->priority)
        require(answers[core] != before, "a task runs on though it has woken a higher one");
}

static void ring_under_the_scheduler_lock(Actor_t *actor)
{
    unsigned core = arch_core_index();
    lockScheduler();
    unsigned before = answers[core];
    rings[core]++;
    giveSemaphore(&bells[core]);
    burnFor(below(actor, MOMENT / 4));
    require(answers[core] == before, "a task preempts one that has locked the scheduler");
    unlockScheduler();
    require(answers[core] != before, "a task runs on though it has woken a higher one");
    actor->calls += 3;
}

static void slice_time(Actor_t *actor)
{
    setTimeSlice(below(actor, 2) ? 0 : MOMENT + below(actor, MOMENT));
    actor->calls++;
}

static void interrupt(Actor_t *actor)
{
    unsigned core = below(actor, OS_CORES);
    asked[core]++;
    raiseInterrupt((int)core + 1);
    actor->calls++;
}

static void preempt_and_retry(Actor_t *actor)
{
    if (below(actor, 2))
        yield();
    else
        sleepUntil(some_time(actor));
    actor->calls++;
}

static Move_t *const handler_moves[] = {give_one,    take_one,      borrow_token,  pass_baton,
                                        spread_news, send_one,      receive_one,   spin,
                                        ring,        borrow_bits,   borrow_block,  borrow_any,
                                        meet,        restart_timer, read_channels, wake_victims};

/* A move that stands twice comes twice as often. */
static Move_t *const worker_moves[] = {lock_one,
                                       lock_one,
                                       lock_one,
                                       lock_one,
                                       unlock_one,
                                       unlock_one,
                                       unlock_one,
                                       unlock_one,
                                       unlock_all,
                                       spin,
                                       give_one,
                                       give_one,
                                       await_condition,
                                       signal_condition,
                                       change_priority,
                                       take_one,
                                       pass_baton,
                                       borrow_token,
                                       await_news,
                                       spread_news,
                                       send_one,
                                       send_one,
                                       ring,
                                       receive_one,
                                       receive_one,
                                       interrupt,
                                       interrupt,
                                       borrow_bits,
                                       borrow_bits,
                                       borrow_block,
                                       borrow_any,
                                       borrow_any,
                                       borrow_any,
                                       meet,
                                       meet,
                                       restart_timer,
                                       read_channels,
                                       preempt_and_retry,
                                       suspend_worker,
                                       meddle,
                                       meddle,
                                       meddle,
                                       wake_victims,
                                       ring_under_the_scheduler_lock,
                                       slice_time};

#define MAKE_ONE_OF(moves, actor) (moves)[below(actor, sizeof(moves) / sizeof(Move_t *))](actor)

static void check_is_first(void)
{
    uint32_t saved = enterCritical();
    const OsCore_t *core = os_self->core;
    require(core->ready == os_self && !core->preempt_count, "the highest ready task does not run");
    require(os_self->next->effective_priority <= os_self->effective_priority,
            "the highest ready task does not run");
    exitCritical(saved);
}

void work(void *argument)
{
    Actor_t *actor = argument;
    for (unsigned moves = below(actor, MOST_MOVES); moves; moves--) {
        MAKE_ONE_OF(worker_moves, actor);
        check_is_first();
        check_priority(actor);
    }
    unlock_all(actor);
}

static void handle(void)
{
    unsigned core = arch_core_index();
    stand_still();
    unsigned wishes = asked[core];
    if (wishes != served[core]) {
        MAKE_ONE_OF(handler_moves, &actors[WORKERS + core]);
        served[core] = wishes;
    }
}

#define HANDLER(core, unused)                     \
    OS_IRQ_HANDLER(on_##core, core, IRQ_SOFTWARE) \
    {                                             \
        handle();                                 \
    }                                             \
    _Static_assert(true, "takes the semicolon")
OS_EACH_CORE_(HANDLER, );

/* Waits until the handlers have done all that they were asked to, and then the urgent tasks. */
void close_interrupts(void)
{
    Time_t limit = getTime() + TIMEOUT;
    for (unsigned core = 0; core < OS_CORES; core++) {
        while (served[core] != asked[core]) {
            require(getTime() < limit, "an interrupt is lost");
            sleepFor(MOMENT);
        }
    }
    for (unsigned core = 0; core < OS_CORES; core++) {
        while (answers[core] != rings[core]) {
            require(getTime() < limit, "a wake-up is lost or doubled");
            sleepFor(MOMENT);
        }
    }
}
