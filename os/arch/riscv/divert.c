/* Changing where a task that is not running goes on. Its landing places are in diverted.S. */
#include <kernel/core.h>

enum { PC = 0, RA = 1, SP = 2, PREEMPTED = 3, TP = 4, FRAME_BYTES = 16 };

void arch_pause(void);
void arch_end(void);

/* The task seems to have been called from where it was, so a backtrace still shows its wait. With
 * no room for that frame, its first push faults, so the address is never read. */
void arch_divert_to_pause(Task_t *task)
{
    uintptr_t *x = task->context.x;
    if (x[SP] - FRAME_BYTES >= (uintptr_t)task->stack_limit)
        ((uintptr_t *)x[SP])[-1] = x[RA];
    x[SP] -= FRAME_BYTES;
    x[RA] = (uintptr_t)arch_pause;
}

/* A created task has its thread-local data at the top of its stack. */
void arch_divert_to_end(Task_t *task, bool keeps_frames)
{
    uintptr_t *x = task->context.x;
    uintptr_t limit = (uintptr_t)task->stack_limit, bytes = 4 * task->stack_words;
    uintptr_t top = x[TP] - limit < bytes ? x[TP] : limit + bytes;
    x[SP] = (keeps_frames ? x[SP] : top) & -(uintptr_t)FRAME_BYTES;
    x[RA] = (uintptr_t)arch_end;
    x[PREEMPTED] = 0;
}

static void fault(void)
{
    ARCH_FAULT(OS_WRONG_CONTEXT);
}

/* It seems to have been preempted in a call of `fault`. */
void arch_divert_to_fault(Task_t *task)
{
    uintptr_t *x = task->context.x;
    if (x[PREEMPTED])
        x[RA] = x[PC];
    x[PC] = (uintptr_t)fault;
    x[PREEMPTED] = (uintptr_t)task;
}
