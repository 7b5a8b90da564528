/* The conversions that once took the wrong arguments, in `printfx` and in the `printf` family.
 * test_formats.py has the common ones.
 * run:
 * run: printf_float=False
 * run: board=qemu
 * prints: 1234 ab w *float* 7
 * prints: b a 5 */
#include <assert.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

static char text[80];

/* Through a pointer, so that the compiler neither checks a format nor works it out. */
static int (*volatile print)(char *, size_t, const char *, ...) = snprintf;

static bool is(const char *expected, int count)
{
    if (strcmp(text, expected) != 0)
        printfx("got \"%s\"\n", text);
    return !strcmp(text, expected) && count == (int)strlen(expected);
}

#define SAME(expected, ...) assert(is(expected, print(text, sizeof text, __VA_ARGS__)))

static void counts(void)
{
    signed char tiny[2] = {9, 9};
    short small[2] = {9, 9};
    int plain = 9;
    long long large = -1;
    size_t size = 9;
    SAME("abcde 7", "a%hhnb%hnc%nd%llne%zn %d", tiny, small, &plain, &large, &size, 7);
    assert(tiny[0] == 1 && tiny[1] == 9 && small[0] == 2 && small[1] == 9);
    assert(plain == 3 && large == 4 && size == 5);
    SAME("x7", "x%1$lln%2$d", &large, 7);
    assert(large == 1);
}

static void floats(void)
{
    SAME("1.500000 7", "%Lf %d", 1.5L, 7);
    SAME("7 1.5 2.5", "%3$d %2$g %1$Lg", 2.5L, 1.5, 7);
    SAME("0.10000000000000001 0.100000000000000005551115123126", "%.17g %.30f", 0.1, 0.1);
    SAME("0.100000000000000000000000000000", "%.30Lf", 0.1L);
    SAME("2 4 0.1 2.67 -0.0", "%.0f %.0f %.1f %.2f %.1f", 2.5, 3.5, 0.05, 2.675, -0.0);
    SAME("1.00000e+06 1.00 100. 0.00000", "%#g %#.3g %#.3g %#g", 999999.7, 1.0, 100.0, 0.0);
    SAME("0x1.8p+0 0X1P+16383 0x2p+0", "%a %LA %.0a", 1.5, 0x1p16383L, 1.5);
    SAME("  inf -NAN", "%05f %F", (double)INFINITY, -(double)NAN);
    SAME("inf 0.0", "%Lf %.1Lf", 1e400L, 1e-400L);
    assert(strfromd(text, sizeof text, "%.17g", 0.1) == 19);
}

OS_TASK(task, 1, 256, 1);

OS_TASKENTRY(task)
{
    SAME("1234567 x", "%'d %s", 1234567, "x");
    SAME("ab|  c|d |e f 7", "%ls|%3.1ls|%-2lc|%C %S %d", L"ab", L"cz", L'd', L'e', L"f", 7);
    SAME("-1 255 -5000000000 7", "%hhd %hhu %jd %d", 255, -1, (intmax_t)-5000000000, 7);
    SAME("c -5000000000 a a", "%3$s %2$lld %1$c %1$c", 'a', -5000000000LL, "c");
    SAME("  007|1   |", "%3$*1$.*2$d|%5$*4$d|", 5, 3, 7, -4, 1);
    SAME("% %y 7", "%% %y %d", 7);
    SAME(OS_PRINTF_FLOAT ? "0 (null)" : "0x0 (null)", "%p %s", NULL, NULL);
    counts();
    if (OS_PRINTF_FLOAT)
        floats();
    else
        SAME("7 *float* *float*", "%3$d %2$a %1$Lf", 2.5L, 1.5, 7);

    assert(print(text, sizeof text, "%ls", L"\x20ac") < 0);
    assert(print(text, sizeof text, "%lc", L'\x20ac') < 0);
    assert(print(text, sizeof text, "%99999999999d", 1) < 0);
    assert(print(NULL, 0, "%300d", 1) == 300);
    assert(print(text, 3, "%d", 12345) == 5 && !strcmp(text, "12"));

    int count = 0;
    printfx("%'d %ls%n %lc %Lf %d\n", 1234, L"ab", &count, (wint_t)L'w', 1.5L, 7);
    printf("%2$s %1$s %3$d\n", "a", "b", count - 2);
}
