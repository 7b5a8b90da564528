/* A library that knows nothing of the kernel. */
#include "libraries.h"
#include <stdio.h>

void format_result(char *text, size_t size, int order, int value)
{
    snprintf(text, size, "%d %d", order, value);
}
