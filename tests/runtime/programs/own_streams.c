/* The application's own standard streams: `fflush(NULL)` flushes both, and errors come back.
 * run:
 * run: printf_float=False */
#include <assert.h>
#include <kernel/smartos.h>
#include <stdio.h>

static int flushes, result;

static int put(char byte, FILE *stream)
{
    (void)byte, (void)stream;
    return result;
}

static int flush(FILE *stream)
{
    flushes += stream == stdout ? 1 : 10;
    return stream == stdout ? result : 0;
}

static FILE output = FDEV_SETUP_STREAM(put, NULL, flush, _FDEV_SETUP_WRITE);
static FILE errors = FDEV_SETUP_STREAM(put, NULL, flush, _FDEV_SETUP_WRITE);
FILE *const stdout = &output, *const stderr = &errors;

OS_TASK(task, 1, 256, 1);

OS_TASKENTRY(task)
{
    assert(printf("%d", 12) == 2 && puts("a") >= 0 && !fflush(NULL) && flushes == 11);
    result = _FDEV_ERR;
    assert(puts("a") == EOF && ferror(stdout) && !ferror(stderr));
    assert(printf("%d", 12) < 0 && putchar('a') == EOF && fflush(NULL) == EOF && flushes == 22);
}
