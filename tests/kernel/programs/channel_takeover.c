/* A task is ended at each point of its calls on channels, and another takes over its ends.
 *
 * run:
 * run: board=qemu
 */
#include "check.h"
#include <kernel/channel.h>
#include <kernel/control.h>

enum { WORDS = 12 };
typedef struct {
    uint32_t words[WORDS];
} Item_t;

OS_TASK(main_task, 1, 256, 10);
OS_CREATE_LATEST(it, sizeof(Item_t));
OS_CREATE_RING(it, 2, sizeof(Item_t));

static bool is_whole(const Item_t *item)
{
    for (int index = 1; index < WORDS; index++) {
        if (item->words[index] != item->words[0])
            return false;
    }
    return true;
}

static void use_all_ends(uint32_t number)
{
    Item_t sent, got;
    for (int index = 0; index < WORDS; index++)
        sent.words[index] = number;
    writeLatest(&latest_it, &sent);
    assert(readLatest(&latest_it, &got) && is_whole(&got) && got.words[0] == number);
    assert(putRing(&ring_it, &sent));
    while (getRing(&ring_it, &got))
        assert(is_whole(&got));
    assert(got.words[0] == number);
}

static void keep_using(void *unused)
{
    (void)unused;
    for (uint32_t number = 1;; number++)
        use_all_ends(number);
}

OS_TASKENTRY(main_task)
{
    for (int delay = 0; delay < 1500; delay += 29) {
        Task_t *user = spawn(2, 3, keep_using, 0);
        sleepFor(CYCLES(1000 + delay));
        endTask(user);
        finish();
        if (delay % 2)
            memset(user, 0xEE, sizeof *user);
        use_all_ends(0);
    }
}
