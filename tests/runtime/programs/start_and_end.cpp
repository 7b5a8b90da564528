/* The order of everything that runs before the first task, and of everything that `exit` runs.
 * run: exit=3
 * run: exit=3 board=qemu
 * run: exit=3 cflags="-flto"
 * prints: preinit _init 101 ctors-150 200 global ctors ctors-second first second
 * prints: thread_local on_exit-3 late static atexit global
 * prints: dtors destructor from-destructor 200 dtors-150 101 _fini */
#include <kernel/smartos.h>
#include <stdio.h>
#include <stdlib.h>

#define SAY(text) [] { fputs(text, stdout); }
#define ROW(table, name, ...) \
    __attribute__((section(table), used, aligned(4))) static void (*name[])() = {__VA_ARGS__}

struct Noisy {
    Noisy(const char *first, const char *last) : farewell(last)
    {
        fputs(first, stdout);
    }
    ~Noisy()
    {
        fputs(farewell, stdout);
    }
    const char *farewell;
};

OS_STARTUP(first)
{
    printf("first ");
}

OS_STARTUP(second)
{
    printf("second\n");
}

static Noisy global("global ", "global\n");

__attribute__((constructor(200))) static void construct_200()
{
    printf("200 ");
}

__attribute__((constructor(101))) static void construct_101()
{
    printf("101 ");
}

__attribute__((destructor(101))) static void destroy_101()
{
    printf("101 ");
}

__attribute__((destructor(200))) static void destroy_200()
{
    printf("200 ");
}

__attribute__((destructor)) static void destroy()
{
    printf("destructor ");
    atexit(SAY("from-destructor "));
}

/* The older tables run backwards, and their numbers count down from 65535. */
ROW(".ctors", old_constructors, SAY("ctors-second "), SAY("ctors "));
ROW(".ctors.65385", old_constructor_150, SAY("ctors-150 "));
ROW(".dtors", old_destructors, SAY("dtors "));
ROW(".dtors.65385", old_destructor_150, SAY("dtors-150 "));
ROW(".preinit_array", early, SAY("preinit "));

extern "C" void _init()
{
    printf("_init ");
}

extern "C" void _fini()
{
    printf("_fini\n");
}

static void report(int status, void *name)
{
    printf("%s-%d ", static_cast<char *>(name), status);
    atexit(SAY("late "));
}

OS_TASK(test, 2, 256, 5);

OS_TASKENTRY(test)
{
    static char name[] = "on_exit";
    thread_local Noisy own("", "thread_local ");
    atexit(SAY("atexit "));
    static Noisy local("", "static ");
    on_exit(report, name);
    exit(3);
}
