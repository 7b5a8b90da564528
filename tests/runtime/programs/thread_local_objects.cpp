/* Each task constructs its own `thread_local` objects, and destroys them in reverse order before
 * its joiner sees the end.
 * run:
 * run: board=qemu
 * prints: the last task's too */
#include <assert.h>
#include <kernel/smartos.h>
#include <malloc.h>
#include <stdio.h>
#include <string.h>

static char steps[16];

struct Noted {
    Noted(char name) : letter(name)
    {
        steps[strlen(steps)] = letter;
    }
    ~Noted()
    {
        assert(owner == getCurrentTask());
        sleepFor(OS_US(10));
        if (letter == 'B')
            thread_local Noted while_ending('C');
        steps[strlen(steps)] = letter - 'A' + 'a';
    }
    char letter;
    Task_t *owner = getCurrentTask();
};

static thread_local Noted at_file_scope('A');

static void use(void *)
{
    for (int round = 0; round < 2; round++) {
        assert(at_file_scope.owner == getCurrentTask());
        thread_local Noted in_function('B');
    }
}

static bool steps_were(const char *expected)
{
    bool same = !strcmp(steps, expected);
    memset(steps, 0, sizeof steps);
    return same;
}

OS_CREATE_SEMAPHORE(handled, 0);

OS_IRQ_HANDLER(raised, 2, IRQ_SOFTWARE)
{
    use(nullptr);
    giveSemaphore(&semaphore_handled);
}

OS_TASK(test, 1, 256, 5);

OS_TASKENTRY(test)
{
    static Task_t task;
    static uint32_t stack[256];
    for (int core = 1; core <= 3; core++) {
        createTask(
            &task, "user", (core - 1) % OS_CORES + 1, stack, 256, 4, core < 3 ? use : [](void *) {},
            nullptr);
        joinTaskUntil(&task, FOREVER);
        assert(steps_were(core < 3 ? "ABCbca" : "") && !mallinfo().uordblks);
    }
    for (int round = 0; round < 2; round++) {
        raiseInterrupt(2);
        takeSemaphore(&semaphore_handled);
    }
    assert(steps_were("AB"));

    thread_local struct Last {
        ~Last()
        {
            puts("the last task's too");
        }
    } last;
}
