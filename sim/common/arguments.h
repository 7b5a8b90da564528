/* Reads a command line by a table of its options. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* An option, and where its value goes: one of the three pointers is set. */
struct choice {
    const char *name;
    const char **path;
    uint64_t *number;
    bool *flag;
};

/* `choices` ends with a null name. A bad argument ends the simulator. */
void arguments_parse(int argc, char **argv, const struct choice *choices);
