/* Mailboxes: no message is lost, doubled, reordered, torn or misdelivered. */
#include "stress.h"
#include <string.h>

/* A message is its number from its source to its destination, a checksum and perhaps a tail. */
enum { SHORT = 8, LONG = 11 };
typedef struct {
    uint32_t number, checksum, tail;
} Message_t;

OS_CREATE_MAILBOX(short, 2, SHORT);
OS_CREATE_MAILBOX(long, 3, LONG);
static Mailbox_t *const boxes[BOXES] = {&mailbox_short, &mailbox_long};

static Message_t compose(unsigned box, unsigned dest, unsigned source, uint32_t number)
{
    uint32_t checksum = scramble(scramble(number) + (source * DESTS + dest) * BOXES + box);
    return (Message_t){number, checksum, box ? checksum >> 8 : 0};
}

/* Now and then a buffer is not at a word's boundary. */
static char *some_place(Actor_t *actor, uint32_t *words)
{
    return (char *)words + !below(actor, 4);
}

void send_one(Actor_t *actor)
{
    unsigned box = below(actor, BOXES), dest = below(actor, DESTS);
    Message_t message = compose(box, dest, actor->id, actor->sent[box][dest] + 1);
    uint32_t words[4];
    char *place = memcpy(some_place(actor, words), &message, sizeof message);
    Time_t time = some_time(actor);
    if (succeeded(actor, sendUntil(boxes[box], dest + 1, actor->id, place, time), time)) {
        actor->sent[box][dest]++;
        actor->message_sum += message.checksum;
    }
}

static bool receive_from(Actor_t *actor, unsigned box, unsigned dest, Time_t time)
{
    uint32_t words[4] = {0};
    char *place = some_place(actor, words);
    uint8_t source;
    if (!succeeded(actor, receiveUntil(boxes[box], dest + 1, &source, place, time), time)) {
        require(!(words[0] | words[1] | words[2]), "a receive that failed has written");
        return false;
    }
    Message_t got;
    memcpy(&got, place, sizeof got);
    Message_t sent = compose(box, dest, source, got.number);
    require(source < ACTORS && got.checksum == sent.checksum && got.tail == sent.tail,
            "a message is torn or misdelivered");
    uint32_t *last = &actor->last_received[box][dest][source];
    require(got.number > *last, "messages are reordered or doubled");
    *last = got.number;
    actor->message_sum -= got.checksum;
    return true;
}

void receive_one(Actor_t *actor)
{
    unsigned box = below(actor, BOXES), dest = below(actor, DESTS);
    receive_from(actor, box, dest, some_time(actor));
}

void list_mailboxes(World_t *world)
{
    for (unsigned box = 0; box < BOXES; box++)
        world->mailboxes[box] = boxes[box];
}

void close_mailboxes(void)
{
    for (unsigned each = 0; each < BOXES * DESTS; each++) {
        while (receive_from(&actors[0], each / DESTS, each % DESTS, 0))
            ;
    }
    uint32_t balance = 0;
    for (unsigned id = 0; id < ACTORS; id++)
        balance += actors[id].message_sum;
    require(!balance, "a message is lost or doubled");
}
