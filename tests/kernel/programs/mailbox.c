/* Mailboxes: order for each destination, a full box, any size and alignment, many users.
 * run:
 * run: memory=shared
 * run: board=qemu */
#include "check.h"

OS_CREATE_MESSAGE_MAILBOX_STRUCT(classic);
OS_CREATE_MAILBOX(narrow, 2, sizeof(int));
OS_TASK(test, 1, 256, 10);

enum { EACH = 40 };

static void order_and_room(void)
{
    Mailbox_t *box = &message_mailbox_struct_classic;
    char text[8];
    uint8_t source = 0;
    for (int round = 0; round < 3; round++) {
        assert(send(box, 2, 1, "first 2") && send(box, 255, 0, "only ff"));
        assert(send(box, 2, 7, "then 2.") && send(box, 2, 255, "last 2."));
        assert(send(box, 3, 1, "no room") == FAILURE && receive(box, 3, &source, text) == FAILURE);
        assert(receive(box, 255, &source, text) && source == 0 && !strcmp(text, "only ff"));
        assert(receive(box, 2, &source, text) && source == 1 && !strcmp(text, "first 2"));
        assert(send(box, 2, 9, "newer 2"));
        assert(receive(box, 2, &source, text) && source == 7 && !strcmp(text, "then 2."));
        assert(receive(box, 2, &source, text) && source == 255 && !strcmp(text, "last 2."));
        assert(receive(box, 2, NULL, text) && !strcmp(text, "newer 2"));
    }
    Time_t until = getTime() + MOMENT;
    assert(!receiveUntil(box, 2, &source, text, until) && getTime() >= until);
}

static void sizes_and_alignments(void)
{
    static const char pattern[] __attribute__((aligned(4))) = "abcdefghijklmnopqrstuvwxyz";
    for (size_t bytes = 0; bytes <= 13; bytes++) {
        uint32_t storage[OS_MAILBOX_WORDS(2, 13) + 1];
        storage[OS_MAILBOX_WORDS(2, bytes)] = 77;
        Mailbox_t box;
        initMailbox(&box, storage, 2, bytes);
        for (int shift = 0; shift < 4; shift++) {
            assert(send(&box, 1, 0, pattern + shift) && send(&box, 1, 0, pattern + shift));
            for (int offset = 4; offset < 6; offset++) {
                char got[20] __attribute__((aligned(4))) = {0};
                assert(receive(&box, 1, NULL, got + offset));
                assert(!memcmp(got + offset, pattern + shift, bytes));
                assert(!got[offset - 1] && !got[offset + bytes]);
            }
        }
        assert(storage[OS_MAILBOX_WORDS(2, bytes)] == 77);
    }
}

static void send_one(void *dest)
{
    int value = 42;
    sendUntil(&mailbox_narrow, (int)dest, 5, &value, FOREVER);
}

static void receive_one(void *dest)
{
    int value;
    uint8_t source;
    receiveUntil(&mailbox_narrow, (int)dest, &source, &value, FOREVER);
    assert(value == 42 && source == 5);
}

/* Messages that nobody fetches do not cut two other tasks off. */
static void past_a_full_box(void)
{
    int value = 0;
    send_one((void *)9);
    send_one((void *)9);
    assert(!sendUntil(&mailbox_narrow, 9, 0, &value, getTimeAfter(MOMENT)));
    start(2, 5, send_one, 3);
    receive_one((void *)3);
    start(3, 5, receive_one, 4);
    send_one((void *)4);
    finish();
    receive_one((void *)9);
    receive_one((void *)9);
    assert(!receive(&mailbox_narrow, 9, NULL, &value));
}

static void producer(void *id)
{
    for (int value = 0; value < 2 * EACH; value++)
        sendUntil(&mailbox_narrow, 1 + value % 2, (int)id, &value, FOREVER);
}

static void consumer(void *dest)
{
    int received[3] = {0};
    for (int count = 0; count < 3 * EACH; count++) {
        int value;
        uint8_t source;
        receiveUntil(&mailbox_narrow, (int)dest, &source, &value, FOREVER);
        assert(value == 2 * received[source]++ + (int)dest - 1);
    }
}

OS_TASKENTRY(test)
{
    order_and_room();
    sizes_and_alignments();
    past_a_full_box();
    for (int id = 0; id < 3; id++)
        spawn(1 + id, 5 + id, producer, id);
    spawn(3, 6, consumer, 1);
    spawn(4, 6, consumer, 2);
    finish();
}
