#include "arguments.h"

#include "files.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

static uint64_t parse_number(const char *name, const char *text)
{
    char *end;
    errno = 0;
    uint64_t value = strtoull(text, &end, 0);
    if (!isdigit((unsigned char)*text) || *end || errno)
        fail("%s needs a whole number below 2^64, not '%s'", name, text);
    return value;
}

void arguments_parse(int argc, char **argv, const struct choice *choices)
{
    for (int i = 1; i < argc; i++) {
        const struct choice *choice = choices;
        while (choice->name && strcmp(choice->name, argv[i]) != 0)
            choice++;
        if (!choice->name)
            fail("unknown option %s", argv[i]);
        if (choice->flag)
            *choice->flag = true;
        else if (++i == argc)
            fail("%s needs a value", choice->name);
        else if (choice->path)
            *choice->path = argv[i];
        else if (choice->number)
            *choice->number = parse_number(choice->name, argv[i]);
    }
}
