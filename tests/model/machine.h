/* The modelled cores, and the moves that they can make. This stands for the chip and for switch.S.
 *
 * Each task and each core's handler is a fiber, which pauses at every *point*: before an atomic
 * access, an IPI to another core, or masking. A move takes one core from a point to the next, or
 * makes it take an interrupt there.
 *
 * Time is what timers make of it. A core's clock jumps to its alarm when it takes the timer's
 * interrupt, which it may do at any point. But no clock passes a multiple of ROUND until all cores
 * are idle, so a scenario can set a scene in one round and race in the next. */
#ifndef MODEL_MACHINE_H
#define MODEL_MACHINE_H

#include <kernel/core.h>

/* A task's fiber has the task's index, and the handlers' and the deferred-work tasks' follow. */
enum { ROUND = 10 };

typedef enum {
    AT_SWITCH, /* no point: it goes on as soon as its core resumes it */
    AT_ACCESS,
    AT_MASK,
    AT_STORE_CONDITIONAL, /* an `sc.w`, which may fail for no reason */
    AT_AWAIT,
    AT_AWAIT_CHANGE,
    AT_AWAIT_UNMASKED, /* until a change, or until the word at `keep_waiting` is 0 */
    AT_TIME,           /* busy until the round at `value` begins */
    AT_LOCK,           /* until the lock at `word` is free */
} PointKind_t;

typedef struct {
    PointKind_t kind;
    const uintptr_t *word;
    uintptr_t value;
    const char *site;
    const uintptr_t *keep_waiting;
} Point_t;

typedef struct {
    Task_t *self;
    Task_t *interrupted;
    const uintptr_t *reserved;
    uintptr_t reserved_value;
    const OsLock_t *lock; /* the kernel lock that it holds or waits for */
    uintptr_t ticket;
    Time_t clock, alarm;
    uint16_t cycles;

    uint8_t lenders_locks; /* how many it holds or waits for, beside `lock` */
    uint8_t tag;           /* its bus priority */
    bool masked;
    bool ipi;     /* pending */
    bool own_ipi; /* another core's may come late, but this one comes as soon as it unmasks */
} Core_t;

typedef enum { RUN, FAIL_STORE_CONDITIONAL, TAKE_IPI, TAKE_ALARM, NEXT_ROUND } MoveKind_t;

typedef struct {
    uint8_t core, kind;
} Move_t;
enum { MAX_MOVES = 4 * OS_CORES };

typedef struct {
    bool tickets; /* cores queue for a lock as on the chip, instead of taking it in one step */
    bool batches; /* a walk through timers or waiters stops after each step, instead of never */
} Options_t;
extern Options_t machine_options;

extern Core_t machine_cores[OS_CORES];
extern OsCore_t machine_kernels[OS_CORES];
extern Task_t machine_tasks[MAX_TASKS];
extern Task_t *machine_deadlocked; /* the task whose fault has ended the run */

/* Boots the cores, with `declare` adding the tasks. */
void machine_start(void (*declare)(void));
void machine_declare(Task_t *task, unsigned core, unsigned priority, void (*entry)(void *));

/* Lists the moves, and returns how many there are. */
size_t machine_moves(Move_t moves[MAX_MOVES]);
void machine_make(Move_t move);
const char *machine_describe(Move_t move);

/* Whether no core can move until the next round. */
bool machine_is_at_rest(void);

/* The rest are for the fiber that runs. */

extern Core_t *machine_core;

/* Whether this step has done anything that another core could notice. */
extern bool machine_has_acted;

/* The site of a write to a word that a core waits for, until `os_board_notify_waiters` follows. */
extern const char *machine_unannounced;
void machine_note_write(const void *place, const char *site);

/* Returns false if the move is FAIL_STORE_CONDITIONAL. */
bool machine_point(Point_t point);

/* Makes a task of this core that is not running call `first` when it goes on. If that `returns`,
 * the task must have paused in a switch. */
void machine_divert(const Task_t *task, void (*first)(void), bool returns);

/* Gives the core to a task, unmasked. Returns when the caller has it again. */
void machine_resume(Task_t *task);

#endif
