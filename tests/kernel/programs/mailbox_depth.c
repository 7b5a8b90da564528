/* A mailbox's depth is exact at every size, and while another core keeps changing the box. */
#include "check.h"
#include <kernel/mailbox.h>

enum { CAPACITY = 40 };
OS_CREATE_MAILBOX(it, CAPACITY, 1);
OS_TASK(main, 1, 256, 5);

static volatile bool is_over;

/* Turns the messages for 1 over, so that a count that went on from an old place would be wrong. */
static void churn(void *unused)
{
    (void)unused;
    for (char byte; !is_over;)
        assert(receive(&mailbox_it, 1, NULL, &byte) && send(&mailbox_it, 1, 0, &byte));
}

OS_TASKENTRY(main)
{
    for (size_t count = 0; count < CAPACITY; count++) {
        assert(countMessages(&mailbox_it, 0) == count &&
               countMessages(&mailbox_it, 2) == count / 4);
        assert(send(&mailbox_it, count % 4 == 3 ? 2 : 1, 0, "m"));
    }
    spawn(2, 5, churn, 0);
    for (int round = 0; round < 20; round++) {
        assert(countMessages(&mailbox_it, 2) == CAPACITY / 4);
        assert(CAPACITY - countMessages(&mailbox_it, 0) <= 1);
    }
    is_over = true;
}
