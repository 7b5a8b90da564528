/* Wait-free channels: values are whole and in order, across cores and against a handler. Each side
 * is slid past the other a cycle at a time.
 * run:
 * run: cores=1
 */
#include "check.h"
#include <kernel/channel.h>

enum { WORDS = 5, CAPACITY = 3, SLIDES = 150 };
typedef struct {
    uint32_t words[WORDS];
} Value_t;

OS_CREATE_LATEST(value, sizeof(Value_t));
static OS_CREATE_RING(values, CAPACITY, sizeof(Value_t));
OS_TASK(main, 1, 256, 5);

static volatile uint32_t written, put;
static uint32_t newest, gotten;

static Value_t value_of(uint32_t number)
{
    return (Value_t){{number, number, number, number, number}};
}

static uint32_t number_of(const Value_t *value)
{
    for (int index = 0; index < WORDS; index++)
        assert(value->words[index] == value->words[0]);
    return value->words[0];
}

static void produce(void)
{
    Value_t value = value_of(written + 1);
    writeLatest(&latest_value, &value);
    written++;
    value = value_of(put + 1);
    put += putRing(&ring_values, &value);
}

static void consume(void)
{
    Value_t value;
    uint32_t at_least = written, ready = put;
    Result_t result = readLatest(&latest_value, &value);
    assert(number_of(&value) >= at_least && number_of(&value) >= newest);
    newest = number_of(&value);
    assert(result == (newest != 0));
    if (getRing(&ring_values, &value))
        assert(number_of(&value) == ++gotten);
    else
        assert(gotten >= ready);
}

static void (*const sides[])(void) = {produce, consume};
static uintptr_t other_side;
static volatile Time_t meeting;

OS_IRQ_HANDLER(other, 1, IRQ_SOFTWARE)
{
    sides[other_side]();
}

static void meet(void *in_handler)
{
    for (int slide = 0; slide < SLIDES; slide++) {
        sleepUntil(meeting + CYCLES(slide * 3001LL));
        if (in_handler)
            raiseInterrupt(1);
        else
            sides[other_side]();
    }
}

static void odd_sizes(size_t bytes)
{
    static uint32_t storage[OS_RING_WORDS(CAPACITY, 50) + 1];
    char in[52], out[52];
    Latest_t latest;
    Ring_t ring;
    memset(storage, 0xFF, sizeof storage);
    initLatest(&latest, storage, bytes);
    assert(!checkLatest(&latest) && !readLatest(&latest, out) && !out[0] && !out[bytes - 1]);
    for (int turn = 1; turn < 5; turn++) {
        writeLatest(&latest, memset(in + 1, turn, bytes));
        assert(checkLatest(&latest) && readLatest(&latest, out + 2) && !checkLatest(&latest));
        assert(readLatest(&latest, out) && memcmp(out, in + 1, bytes) == 0);
    }
    assert(storage[OS_LATEST_WORDS(bytes)] == ~0U);

    memset(storage, 0xFF, sizeof storage);
    initRing(&ring, storage, CAPACITY, bytes);
    for (int round = 0; round < 3; round++) {
        for (size_t turn = 0; turn < CAPACITY; turn++)
            assert(countRing(&ring) == turn && putRing(&ring, memset(in + 1, (int)turn, bytes)));
        assert(!putRing(&ring, in) && countRing(&ring) == CAPACITY);
        for (int turn = 0; turn < CAPACITY; turn++)
            assert(getRing(&ring, out) && out[0] == turn && out[bytes - 1] == turn);
        assert(!getRing(&ring, out));
    }
    assert(storage[OS_RING_WORDS(CAPACITY, bytes)] == ~0U);
}

OS_TASKENTRY(main)
{
    odd_sizes(1);
    odd_sizes(7);
    odd_sizes(50);
    for (uintptr_t way = 0; way < 4; way++) {
        other_side = way % 2;
        meeting = getTime() + MOMENT;
        spawn(2, 9, meet, way / 2);
        for (int slide = 0; slide < SLIDES; slide++) {
            sleepUntil(meeting + CYCLES(slide * 3000LL + (way / 2 || OS_CORES == 1 ? 150 : 60)));
            sides[!other_side]();
        }
        finish();
    }
    assert(written == 4 * SLIDES && gotten > 3 * SLIDES);
}
