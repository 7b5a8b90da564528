/* All cores run the same loop at once, and each in turn has the high priority. Prints a line for
 * each turn, with the ns until each core had finished. */
#include <kernel/smartos.h>
#include <libs/printfx.h>

static volatile uint32_t words[OS_CORES];
static uint32_t taken[OS_CORES][OS_CORES];

OS_TASK_EACH_CORE(racer, 256, 10);

OS_TASKENTRY(racer)
{
    int self = getCoreId() - 1;
    for (int turn = 0; turn < OS_CORES; turn++) {
        setPriority(turn == self ? 200 : 10);
        Time_t start = getStartTime() + OS_MS(turn + 1);
        sleepUntil(start);
        for (int i = 0; i < 300; i++)
            words[self] += i;
        taken[turn][self] = getTime() - start;
    }
    sleepUntil(getStartTime() + OS_MS(OS_CORES + 1));
    for (int i = 0; self == 0 && i < OS_CORES * OS_CORES; i++)
        printfx("%u%c", (unsigned)taken[i / OS_CORES][i % OS_CORES],
                (i + 1) % OS_CORES ? ' ' : '\n');
}
