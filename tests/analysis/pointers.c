/* Ordinary C that calls through pointers, and never waits in a run. Each definition adds a way to a
 * wait that only the code shows. */
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <stdio.h>
#include <stdlib.h>

static volatile int one_day, sink;

static __attribute__((noinline, unused)) void nap(void)
{
    if (one_day)
        sleepFor(OS_US(5));
}

static int compare(const void *one, const void *other)
{
#ifdef IN_A_COMPARISON
    nap();
#endif
    return *(const int *)one - *(const int *)other;
}

static void count(void)
{
    sink++;
}

static void clear(void)
{
    sink = 0;
}

static void (*const actions[])(void) = {
    count,
    clear,
#ifdef IN_A_TABLE
    nap,
#endif
};

static void (*volatile pause_for)(Time_t) = burnFor;

static int keep(char byte, FILE *stream)
{
    (void)stream;
#ifdef IN_A_STREAM
    nap();
#endif
    return sink = byte;
}

static FILE kept = FDEV_SETUP_STREAM(keep, NULL, NULL, _FDEV_SETUP_WRITE);

OS_STARTUP(greet)
{
    printfx("start-up code may wait\n");
#ifdef SET_AT_START
    if (one_day)
        pause_for = sleepFor;
#endif
}

#define EVERY_2_MS(name, core)                                \
    OS_PERIODIC_TASK(name, core, 512, 5, OS_MS(2), OS_MS(2)); \
    OS_TASKENTRY(name)

EVERY_2_MS(chooser, 1)
{
    switch (sink) {
    case 0:
        sink = one_day + 7;
        break;
    case 1:
        sink = one_day * 9;
        break;
    case 2:
        sink = one_day ^ 5;
        break;
    case 3:
        sink = one_day << 3;
        break;
    case 4:
        sink = one_day / 3;
        break;
    case 5:
        sink = one_day - 11;
        break;
    default:
        break;
    }
}

static __attribute__((noinline, optimize("optimize-sibling-calls"))) void act(unsigned which)
{
    actions[which]();
}

EVERY_2_MS(jumper, 1)
{
    act(sink & 1);
}

EVERY_2_MS(caller, 2)
{
    pause_for(OS_US(1));
}

EVERY_2_MS(sorter, 3)
{
    int values[] = {3, sink, 2};
    qsort(values, 3, sizeof *values, compare);
    sink = values[0];
}

EVERY_2_MS(writer, 4)
{
    char text[8];
    snprintf(text, sizeof text, "%d", sink & 7);
    fputs(text, &kept);
    printf("%s!\n", text);
    void *volatile memory = malloc(8);
    free(memory);
}
