/* Printing and reading numbers and strings in RAM, each with the values that take it the longest.
 * The tasks run one after the other. */
#include <float.h>
#include <kernel/smartos.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static volatile float floats[] = {-FLT_MAX, -FLT_TRUE_MIN, -FLT_MIN, -9.9999995e-5F, 0.1F};
static volatile double doubles[] = {-DBL_MAX, -0x1.fffffffffffffp-1022};
static const char *volatile numbers[] = {"-0x1p-2239", "0x.0000000000001p-12359",
                                         "-1.234567890123456789e-37", "1220703125e0"};
static char text[28], line[330];
static volatile double sink;

#define EACH(name, values)                                                        \
    static void name(size_t n);                                                   \
    OS_TASK(name, 1, 512, 10);                                                    \
    OS_TASKENTRY(name)                                                            \
    {                                                                             \
        for (volatile size_t n = 0; n < sizeof(values) / sizeof *(values); n++) { \
            name(n);                                                              \
            yield();                                                              \
        }                                                                         \
    }                                                                             \
    static void name(size_t n)

EACH(fixed, floats)
{
    printf("%-8.2f\n", floats[n]);
}

#ifdef DOUBLES
EACH(general, floats)
{
    snprintf(line, sizeof line, "%g", floats[n]);
}

EACH(wide, doubles)
{
    snprintf(line, sizeof line, "%e", doubles[n]);
}
#endif

EACH(parsing, numbers)
{
    strncpy(text, numbers[n], sizeof text - 1);
    sink = strtof(text, NULL) + strtod(text, NULL) + (double)strtol(text, NULL, 0);
}

EACH(strings, doubles)
{
    char own[12] = {0};
    memset(text, 'a' + (int)n, sizeof text - 1);
    memset(own, 'x' + (int)n, sizeof own - 1);
    printf("%s %s\n", text, own);
    snprintf(line, sizeof line, "<%s>", text);
    puts(text);
}
