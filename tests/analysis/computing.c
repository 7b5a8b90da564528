/* Loops that only compute, though they read what another task writes, or look like retries. */
#include <drv/gpio.h>
#include <kernel/smartos.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define APART __attribute__((noipa))
#define TASK(name, core)                                      \
    OS_PERIODIC_TASK(name, core, 512, 5, OS_MS(4), OS_MS(4)); \
    OS_TASKENTRY(name)

typedef struct Node {
    struct Node *next;
    volatile int key;
} Node_t;

static volatile int count = 8, stop, level, samples[8];
static Node_t chain[3] = {{&chain[1], 1}, {&chain[2], 2}, {NULL, 3}};
static char line[] = "set  speed 12";
static _Atomic uint16_t events;
static atomic_uint peak;

TASK(writer, 4)
{
    count = 8;
    stop = 0;
    level++;
    *(volatile char *)line = 's';
    for (int index = 0; index < 8; index++)
        samples[index] = index * 5 % 7;
    events++;
    peak = 0;
    chain[1].key = 2;
    *(Node_t *volatile *)&chain[1].next = &chain[2];
}

TASK(summing, 1)
{
    volatile int sum = 0, edges = 0, last = 0;
    for (int index = 0; index < count && !stop; index++) {
        sum += samples[index] + readInputs();
        if (level != last) {
            last = level;
            edges++;
        }
    }
}

static APART int words_in(const char *text)
{
    int words = 0;
    while (*text) {
        while (*text == ' ')
            text++;
        words += *text != 0;
        while (*text && *text != ' ')
            text++;
    }
    return words;
}

TASK(parsing, 1)
{
    volatile long value = words_in(line) + strtol(strchr(line, '1'), NULL, 10);
    (void)value;
}

static APART void pop(Node_t **list)
{
    *list = (*list)->next;
}

static APART int step(int state)
{
    switch (state) {
    case 0:
        return 2;
    case 2:
        return 5;
    default:
        return state;
    }
}

TASK(draining, 2)
{
    static Node_t nodes[3], *list;
    static volatile int state;
    nodes[0].next = &nodes[1];
    nodes[1].next = &nodes[2];
    for (list = nodes; list;)
        pop(&list);
    for (state = 0; state != 5;)
        state = step(state);
    while (rand() % 4)
        ;
}

static APART int depth_of(const Node_t *node) /* NOLINT(misc-no-recursion) */
{
    return node ? level + depth_of(node->next) : 0;
}

static APART Node_t *find(Node_t *node, int key)
{
    while (node && node->key != key)
        node = node->next;
    return node;
}

static APART int length_of(const volatile char *text)
{
    uint8_t length = 0;
    while (text[length])
        length++;
    return length;
}

TASK(searching, 2)
{
    volatile int sum = depth_of(chain) + find(chain, 3)->key + length_of(line);
    for (int index = 5; index < 5 + count; index++)
        sum += samples[index & 7];
}

TASK(converging, 2)
{
    volatile float root = 9;
    while (fabsf(root * root - 9) > 0.01F)
        root = (root + 9 / root) / 2;
    for (int index = 0; index < 2; index++)
        root = sinf(root) + (float)getTime();
}

TASK(retrying, 3)
{
    for (int index = 0; index < 3; index++)
        events++;
    unsigned seen = peak;
    while (seen < 5 && !atomic_compare_exchange_weak(&peak, &seen, 5))
        ;
}
