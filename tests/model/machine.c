/* The modelled cores. */
#include "machine.h"
#include "fiber.h"
#include "state.h"
#include "verdict.h"
#include "watch.h"
#include <kernel/deferred.h>
#include <kernel/irq.h>
#include <kernel/lifecycle.h>
#include <kernel/lock.h>
#include <kernel/sched.h>
#include <kernel/timer.h>

enum { FIRST_DEFERRED = MAX_TASKS + OS_CORES, NO_FIBER = FIRST_DEFERRED + OS_CORES };
_Static_assert(NO_FIBER < (int)MAX_FIBERS, "too few fibers");

Options_t machine_options;
IN_MODEL Core_t machine_cores[OS_CORES];
IN_MODEL Task_t *machine_deadlocked;
IN_MEMORY OsCore_t machine_kernels[OS_CORES];
IN_MEMORY Task_t machine_tasks[MAX_TASKS];
Core_t *machine_core;
bool machine_has_acted;
const char *machine_unannounced;

static IN_MODEL Point_t points[NO_FIBER];
static IN_MODEL uint8_t fibers[OS_CORES]; /* the one that each core is in */
static IN_MODEL Time_t round_start;
static IN_MODEL struct {
    void (*first)(void);
    uintptr_t returns;
} diversions[MAX_TASKS];

/* During a step. */
static MoveKind_t move_kind;
static bool resumed;

const OsTls_t os_tls = {.alignment = 1};
const OsDeclaredTask_t os_tasks_start[1]; /* the linker makes this table empty */

static unsigned fiber_of(const Task_t *task)
{
    if (task == &task->core->deferred)
        return FIRST_DEFERRED + os_board_index_of(task->core);
    return task == &task->core->idle ? NO_FIBER : task - machine_tasks;
}

static bool can_pass(const Point_t *point)
{
    switch (point->kind) {
    case AT_AWAIT:
        return *point->word == point->value;
    case AT_AWAIT_CHANGE:
        return *point->word != point->value;
    case AT_AWAIT_UNMASKED:
        return *point->word != point->value || !*point->keep_waiting;
    case AT_TIME:
        return round_start >= point->value;
    case AT_LOCK:
        return ((const OsLock_t *)point->word)->issued == ((const OsLock_t *)point->word)->serving;
    default:
        return true;
    }
}

static void pause_and_follow_diversion(void)
{
    fiber_pause();
    unsigned fiber = fibers[arch_core_index()];
    if (fiber >= MAX_TASKS || !diversions[fiber].first)
        return;
    void (*first)(void) = diversions[fiber].first;
    if (!diversions[fiber].returns)
        fiber_forget();
    fiber_learn((uintptr_t)first);
    memset(&diversions[fiber], 0, sizeof diversions[fiber]);
    first();
}

static void set_point(unsigned fiber, Point_t point)
{
    Point_t *place = &points[fiber];
    /* Field by field, since padding would bring chance into the fingerprint. */
    place->kind = point.kind;
    place->word = point.word;
    place->value = point.value;
    place->site = point.site;
    place->keep_waiting = point.keep_waiting;
}

static void pause_at(Point_t point)
{
    set_point(fibers[arch_core_index()], point);
    pause_and_follow_diversion();
}

void machine_divert(const Task_t *task, void (*first)(void), bool returns)
{
    unsigned fiber = fiber_of(task);
    require(task->core == os_self->core && task != os_self && task != machine_core->interrupted,
            "a running task is diverted");
    require(!returns || (points[fiber].kind == AT_SWITCH && !diversions[fiber].first),
            "a task that is not in a switch is diverted to a pause");
    diversions[fiber].first = first;
    diversions[fiber].returns = returns;
    if (!returns)
        set_point(fiber, (Point_t){.kind = AT_ACCESS, .site = "its end"});
}

bool machine_point(Point_t point)
{
    fiber_learn(point.kind);
    /* Until a masked step has acted, it may as well have begun here. */
    if (machine_has_acted || !machine_core->masked || point.kind == AT_STORE_CONDITIONAL ||
        !can_pass(&point))
        pause_at(point);
    machine_has_acted = point.kind != AT_MASK;
    return move_kind != FAIL_STORE_CONDITIONAL;
}

void machine_note_write(const void *place, const char *site)
{
    for (unsigned index = 0; index < OS_CORES; index++) {
        if (index == arch_core_index() || fibers[index] == NO_FIBER)
            continue;
        const Point_t *point = &points[fibers[index]];
        bool awaits = point->kind == AT_AWAIT || point->kind == AT_AWAIT_CHANGE ||
                      point->kind == AT_AWAIT_UNMASKED;
        if (awaits && point->word == place)
            machine_unannounced = site;
    }
}

static void give_core(Task_t *task)
{
    Core_t *core = machine_core;
    require(task->core == os_board_core_at(arch_core_index()), "a task runs on another's core");
    core->self = task;
    core->interrupted = NULL;
    core->tag = task->effective_priority;
    core->reserved = NULL;
    core->reserved_value = core->cycles = 0;
    arch_unmask();
    resumed = true;
}

void machine_resume(Task_t *task)
{
    give_core(task);
    pause_at((Point_t){.kind = AT_SWITCH});
}

static void task_body(void)
{
    pause_and_follow_diversion();
    os_task_main();
}

static void pause_wait(OsCore_t *kernel)
{
    const OsLock_t *lock = kernel->awaited_lock;
    os_lock_pause_wait(kernel);
    require(lock->serving != kernel->ticket, "a lock waits for a handler");
}

static void handler_body(void)
{
    for (fiber_pause();;) {
        OsCore_t *kernel = machine_core->self->core;
        bool is_ipi = fiber_learn(move_kind) == TAKE_IPI;
        watch_plain(&kernel->awaited_lock, sizeof(void *), false);
        if (kernel->awaited_lock)
            pause_wait(kernel);
        if (is_ipi)
            os_irq_handle_ipi(kernel);
        else
            os_timer_handle_irq(kernel);
        state_touch(&kernel->callback, sizeof(void *));
        kernel->callback = NULL;
        fiber_forget();
        machine_resume(kernel->preempt_count ? machine_core->interrupted : kernel->ready);
    }
}

/* Runs the core's fiber, and those that it switches to, until the core is at a point or idle. */
static void run_core(unsigned index)
{
    do {
        if (resumed)
            fibers[index] = fiber_of(machine_core->self);
        if (resumed && (fibers[index] == NO_FIBER || points[fibers[index]].kind != AT_SWITCH))
            break;
        resumed = false;
        fiber_run(fibers[index]);
    } while (resumed);
    resumed = false;
    require(!machine_unannounced, "a waiting core is not notified of %s", machine_unannounced);
    watch_end_step(MAX_TASKS + index, fibers[index]);
}

static Time_t first_alarm(void)
{
    Time_t first = FOREVER;
    for (const Core_t *core = machine_cores; core < machine_cores + OS_CORES; core++)
        first = core->alarm < first ? core->alarm : first;
    for (unsigned index = 0; index < OS_CORES; index++) {
        const Point_t *point = &points[fibers[index]];
        if (fibers[index] != NO_FIBER && point->kind == AT_TIME && point->value < first)
            first = point->value;
    }
    return first;
}

static void begin_round(void)
{
    round_start = first_alarm() / ROUND * ROUND;
    for (unsigned index = 0; index < OS_CORES; index++)
        machine_cores[index].clock = round_start;
    for (unsigned fiber = 0; fiber < NO_FIBER; fiber++)
        watch_drop_trail(fiber);
}

void machine_make(Move_t move)
{
    if (move.kind == NEXT_ROUND) {
        begin_round();
        return;
    }
    Core_t *core = machine_core = &machine_cores[move.core];
    unsigned handler = MAX_TASKS + move.core;
    move_kind = move.kind;
    if (move.kind == TAKE_IPI || move.kind == TAKE_ALARM) {
        if (move.kind == TAKE_ALARM && core->alarm > core->clock)
            core->clock = core->alarm;
        core->interrupted = core->self;
        core->self = &machine_kernels[move.core].handler;
        core->masked = true;
        fibers[move.core] = handler;
    }
    watch_drop_trail(handler);
    watch_drop_trail(fibers[move.core]);
    watch_begin_step();
    machine_has_acted = false;
    run_core(move.core);
}

static size_t list_core_moves(Move_t *moves)
{
    size_t count = 0;
    for (unsigned index = 0; index < OS_CORES; index++) {
        const Core_t *core = &machine_cores[index];
        bool must_stop = !core->masked && (core->own_ipi || !core->alarm);
        if (fibers[index] != NO_FIBER && !must_stop && can_pass(&points[fibers[index]])) {
            moves[count++] = (Move_t){index, RUN};
            if (points[fibers[index]].kind == AT_STORE_CONDITIONAL && core->reserved)
                moves[count++] = (Move_t){index, FAIL_STORE_CONDITIONAL};
        }
        if (!core->masked && core->ipi)
            moves[count++] = (Move_t){index, TAKE_IPI};
        if (!core->masked && core->alarm < round_start + ROUND)
            moves[count++] = (Move_t){index, TAKE_ALARM};
    }
    return count;
}

size_t machine_moves(Move_t moves[MAX_MOVES])
{
    if (machine_deadlocked)
        return 0;
    size_t count = list_core_moves(moves);
    if (!count && first_alarm() != FOREVER)
        moves[count++] = (Move_t){0, NEXT_ROUND};
    return count;
}

bool machine_is_at_rest(void)
{
    Move_t moves[MAX_MOVES];
    return !list_core_moves(moves);
}

const char *machine_describe(Move_t move)
{
    static const char *const texts[] = {[FAIL_STORE_CONDITIONAL] = "its sc.w fails",
                                        [TAKE_IPI] = "takes the IPI",
                                        [TAKE_ALARM] = "takes the timer's interrupt",
                                        [NEXT_ROUND] = "all are idle, and the next round begins"};
    return move.kind == RUN ? points[fibers[move.core]].site : texts[move.kind];
}

void machine_declare(Task_t *task, unsigned core, unsigned priority, void (*entry)(void *))
{
    os_task_init(task, os_board_core_at(core), priority, NULL, NULL);
    task->entry = entry;
    os_sched_make_ready(task);
}

void machine_start(void (*declare)(void))
{
    machine_core = machine_cores;
    for (unsigned fiber = 0; fiber < NO_FIBER; fiber++)
        fiber_create(fiber,
                     fiber < MAX_TASKS || fiber >= FIRST_DEFERRED ? task_body : handler_body);
    for (unsigned index = 0; index < OS_CORES; index++) {
        OsCore_t *kernel = os_board_core_at(index);
        kernel->idle.core = kernel->handler.core = kernel->deferred.core = kernel;
        kernel->handler.effective_priority = kernel->deferred.effective_priority =
            OS_KERNEL_PRIORITY;
        kernel->deferred.state = OS_SLEEPING;
        kernel->deferred.entry = os_deferred_main;
        kernel->ready = &kernel->idle;
        machine_cores[index].masked = true;
        machine_cores[index].alarm = FOREVER;
    }
    os_live_tasks = MAX_TASKS + 1; /* so that no task is the last, which would end the run */
    declare();
    for (unsigned index = 0; index < OS_CORES; index++) {
        machine_core = &machine_cores[index];
        watch_begin_step();
        give_core(machine_kernels[index].ready);
        run_core(index);
    }
}
