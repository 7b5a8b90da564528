/* Each call on `stdin` takes an unbroken piece of the input, and a reader that waits holds up no
 * writer. All readers are waiting when the first byte comes.
 * run: stdin="aaaaaaa\nbbbbbbb\nccccccc\nddddddd\neeeeeee\nfffffff\nggggggg\nhhhhhhh\n"
 * run: stdin="aaaaaaa\nbbbbbbb\nccccccc\nddddddd\neeeeeee\nfffffff\nggggggg\nhhhhhhh\n" board=qemu
 * prints: 8 whole lines */
#include <assert.h>
#include <kernel/smartos.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

/* Older versions of picolibc do not declare these. */
ssize_t getline(char **, size_t *, FILE *);
void flockfile(FILE *), funlockfile(FILE *);
int ftrylockfile(FILE *);

enum { LINE = 8 };
static atomic_int tickets, seen, done;

static void scan(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    assert(vfscanf(stdin, format, arguments) == 1);
    va_end(arguments);
}

static void read_line(void)
{
    char line[LINE + 1] = "", *text = line;
    size_t size = sizeof line;
    switch (tickets++) {
    case 0:
        assert(fread(line, LINE, 1, stdin) == 1);
        break;
    case 1:
        assert(scanf("%7[a-z]%*c", line) == 1);
        break;
    case 2:
        scan("%7[a-z]%*c", line);
        break;
    case 3:
        text = NULL;
        assert(getline(&text, &size, stdin) == LINE);
        break;
    case 4:
        flockfile(stdin);
        assert(!ftrylockfile(stdin) && ungetc(getchar(), stdin) != EOF);
        funlockfile(stdin);
        for (int index = 0; index < LINE; index++)
            line[index] = (char)getchar();
        funlockfile(stdin);
        break;
    default:
        assert(fgets(line, sizeof line, stdin));
    }
    assert(strspn(text, (char[]){text[0], '\0'}) == LINE - 1);
    seen |= 1 << (text[0] - 'a');
    done++;
}

OS_TASK_EACH_CORE(low, 256, 1);
OS_TASK_EACH_CORE(high, 256, 2);
OS_TASK(writer, 1, 256, 3);

OS_TASKENTRY(low)
{
    read_line();
}

OS_TASKENTRY(high)
{
    read_line();
}

static void read_one_more(void *argument)
{
    (void)argument;
    getchar();
}

OS_TASKENTRY(writer)
{
    while (done < 8)
        sleepFor(OS_MS(1));
    assert(seen == 0xFF);
    static Task_t waiter;
    static uint32_t stack[256];
    createTask(&waiter, "waiter", 1, stack, 256, 4, read_one_more, NULL);
    assert(ftrylockfile(stdin) && !ftrylockfile(stdout));
    printf("%d whole lines\n", done);
    funlockfile(stdout);
    assert(!fflush(NULL));
    exit(0);
}
