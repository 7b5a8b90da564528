/* Core 1's task has small globals that would fill all of its bank, while HOW takes 6 KiB of the
 * handlers' stack. It ends with the number of KiB that the globals left to that stack. */
/* lint: -DHOW=large_frame */
#include <kernel/smartos.h>
#include <stdio.h>
#include <stdlib.h>

#define APART __attribute__((noipa, unused))
enum { BYTES = 6144 };

#define TIMES4(each, n)  each(n##0) each(n##1) each(n##2) each(n##3)
#define TIMES16(each, n) TIMES4(each, n##0) TIMES4(each, n##1) TIMES4(each, n##2) TIMES4(each, n##3)
#define TIMES64(each, n) \
    TIMES16(each, n##0) TIMES16(each, n##1) TIMES16(each, n##2) TIMES16(each, n##3)
#define TIMES128(each, n) TIMES64(each, n##0) TIMES64(each, n##1)
#define DEFINE(name)      static volatile char name[768];
#define TOUCH(name)       name[767] = 1;
TIMES128(DEFINE, filler)

static APART void use(volatile char *bytes)
{
    bytes[0] = 1;
}

static APART void large_frame(void)
{
    volatile char frame[BYTES];
    use(frame);
}

static APART void chain(void)
{
    volatile char frame[BYTES / 3];
    use(frame);
    void chain2(void);
    chain2();
}

APART void chain2(void)
{
    volatile char frame[BYTES / 3 * 2];
    use(frame);
}

static APART void by_pointer(void)
{
    static void (*volatile function)(void) = large_frame;
    function();
}

static APART int put(char character, FILE *file)
{
    (void)file;
    large_frame();
    return character;
}

static APART void by_stream(void)
{
    static FILE stream = FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE);
    fputc('a', &stream);
}

static APART void with_switch(void)
{
    static volatile int chosen = 5, other;
    switch (chosen) {
    case 0:
        other += 3;
        break;
    case 1:
        other ^= 5;
        break;
    case 2:
        other *= 7;
        break;
    case 3:
        other /= 9;
        break;
    case 4:
        other |= 2;
        break;
    case 5:
        large_frame();
        break;
    default:
        other = 0;
    }
}

static APART void recursion(void)
{
    static int left = BYTES / 512;
    volatile char frame[512];
    if (--left)
        recursion();
    use(frame);
}

static APART void recursion_by_pointer(void)
{
    static void (*volatile again)(void) = recursion_by_pointer;
    static int left = BYTES / 512;
    volatile char frame[512];
    if (--left)
        again();
    use(frame);
}

static APART void variable_frame(void)
{
    static volatile int bytes = BYTES;
    volatile char frame[bytes];
    use(frame);
}

#if defined(AT_START)
OS_STARTUP(deep)
#elif defined(IN_CONSTRUCTOR)
__attribute__((constructor)) static void deep(void)
#else
OS_IRQ_HANDLER(deep, 1, IRQ_SOFTWARE)
#endif
{
    HOW();
}

static APART void other_entry(void *argument)
{
    (void)argument;
}

OS_TASK(task, 1, 128, 10);
OS_TASKENTRY(task)
{
    extern char os_handler_stack_1[], os_boot_stack_top[];
    TIMES128(TOUCH, filler)
#ifdef CREATES
    static Task_t other;
    static uint32_t stack[64];
    createTask(&other, "other", 2, stack, 64, 1, other_entry, NULL);
#endif
    raiseInterrupt(1);
    sleepFor(OS_US(100));
    os_exit((int)(((uintptr_t)os_boot_stack_top - (uintptr_t)os_handler_stack_1) / 1024));
}
