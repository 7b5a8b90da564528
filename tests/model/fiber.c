/* `makecontext` gives a fiber its stack. Switches are long jumps, which make no system call. */
#include "fiber.h"
#include "state.h"
#include <setjmp.h>
#include <ucontext.h>

enum { STACK_BYTES = 1 << 16 };

/* Where a fiber has paused. Its stack is dead below `bottom`. */
typedef struct {
    jmp_buf *resume;
    char *bottom;
} Pause_t;

static _Alignas(64) char stacks[MAX_FIBERS][STACK_BYTES];
static Pause_t pauses[MAX_FIBERS];
static IN_MODEL uint64_t histories[MAX_FIBERS];
static unsigned running;
static jmp_buf search;

void fiber_create(unsigned fiber, void (*body)(void))
{
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = stacks[fiber], .ss_size = STACK_BYTES};
    makecontext(&context, body, 0);
    running = fiber;
    if (!_setjmp(search))
        setcontext(&context);
}

void fiber_run(unsigned fiber)
{
    Pause_t *pause = &pauses[fiber];
    state_keep(pause, sizeof *pause);
    state_keep(pause->bottom, stacks[fiber] + STACK_BYTES - pause->bottom);
    running = fiber;
    if (!_setjmp(search))
        _longjmp(*pauses[running].resume, 1);
}

static __attribute__((noinline)) void leave(jmp_buf *resume)
{
    pauses[running] = (Pause_t){resume, __builtin_frame_address(0)};
    _longjmp(search, 1);
}

void fiber_pause(void)
{
    jmp_buf resume;
    if (!_setjmp(resume))
        leave(&resume);
}

uint64_t fiber_learn(uint64_t value)
{
    histories[running] = mix(histories[running], value);
    return value;
}

void fiber_forget(void)
{
    histories[running] = 0;
}
