/* What the project's libraries offer. */
#ifndef LIBRARIES_H
#define LIBRARIES_H

#include <stddef.h>

void await_server(void);
void format_result(char *text, size_t size, int order, int value);

#endif
