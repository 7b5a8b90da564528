/* `main` runs as a task on core 1, after constructors, and its result ends the run.
 *
 * run: exit=3 output="constructor main atexit"
 */
#include <assert.h>
#include <kernel/task.h>
#include <stdio.h>
#include <stdlib.h>

__attribute__((constructor)) static void first(void)
{
    printf("constructor");
}

static void last(void)
{
    printf(" atexit");
}

int main(int count, char *arguments[])
{
    assert(count == 1 && !arguments[1] && getCurrentTask() && getCoreId() == 1);
    printf(" %s", arguments[0]);
    atexit(last);
    return 3;
}
