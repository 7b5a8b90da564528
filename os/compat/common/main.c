/* The task that runs `main`, in a program with the setting `api`. It starts with the declared
 * tasks, after constructors and start-up code. */
#include <kernel/task.h>
#include <stdlib.h>

#ifndef OS_MAIN_PRIORITY
#define OS_MAIN_PRIORITY 1
#endif
#ifndef OS_MAIN_STACK_WORDS
#define OS_MAIN_STACK_WORDS 2048
#endif

/* A program of declared tasks may use a layer and have no `main`. */
int main(int count, char **arguments) __attribute__((weak));

OS_TASK(main, 1, OS_MAIN_STACK_WORDS, OS_MAIN_PRIORITY);

OS_TASKENTRY(main)
{
    static char name[] = "main";
    static char *arguments[] = {name, NULL};
    if (main)
        exit(main(1, arguments));
}
