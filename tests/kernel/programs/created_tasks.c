/* Tasks made at run time: on any core, from any memory, joined, freed and listed.
 * run:
 * run: cores=1
 * run: board=qemu */
#include "check.h"
#include <stdlib.h>

OS_TASK(test, 1, 256, 10);
OS_TASK(short_lived, 1, 100, 20);

enum { WORDS = 101 };

static Semaphore_t release;

OS_TASKENTRY(short_lived)
{
    volatile uint32_t frame[50];
    frame[0] = 0;
    (void)frame[0];
}

static void note_core(void *result)
{
    *(int *)result = getCoreId();
}

static void linger(void *unused)
{
    (void)unused;
    takeSemaphore(&release);
}

static void join(void *task)
{
    assert(joinTaskUntil(task, FOREVER));
    step('j');
}

static void listing(void)
{
    TaskInfo_t info;
    assert(getTaskInfo(0, &info) && !strcmp(info.name, "test") && info.task == getCurrentTask());
    assert(info.core == 1 && info.priority == 10 && info.state == OS_TASK_RUNNING &&
           info.jobs == 0);
    assert(getTaskInfo(1, &info) && info.state == OS_TASK_ENDED && joinTaskUntil(info.task, 0));
    assert(info.stack_words == 100 && info.stack_used_words >= 50 && info.stack_used_words < 70);
    assert(!getTaskInfo(2, &info));

    Task_t *task = start(3, 7, linger, 0);
    assert(getTaskInfo(2, &info) && info.task == task && info.core == CORE(3));
    assert(!strcmp(getTaskStateName(info.state), "waiting"));
    assert(!joinTaskUntil(task, 0) && !joinTaskUntil(task, getTimeAfter(MOMENT)));
    start(2, 7, join, (uintptr_t)task);
    start(4, 7, join, (uintptr_t)task);
    giveSemaphore(&release);
    finish();
    assert(steps_were("jj") && !getTaskInfo(2, &info));
}

static void last_words(void *unused)
{
    (void)unused;
    sleepFor(MOMENT);
    printfx("the run lasts as long as its last task\n");
}

/*
 * prints: the run lasts as long as its last task */
OS_TASKENTRY(test)
{
    listing();
    for (int round = 0; round < 40; round++) {
        struct {
            Task_t task;
            uint32_t stack[WORDS + 1];
        } *memory = malloc(sizeof *memory);
        int core = 0;
        createTask(&memory->task, "brief", CORE(1 + round), memory->stack + round % 2, WORDS,
                   5 + round % 10, note_core, &core);
        while (!joinTaskUntil(&memory->task,
                              round % 3 || OS_CORES == 1 || CORE(1 + round) == 1 ? FOREVER : 0))
            ;
        memset(memory, 0xEE, sizeof *memory);
        assert(core == CORE(1 + round));
        free(memory);
    }
    spawn(2, 1, last_words, 0);
}
