/* What the system tasks in the user's RTL do here. user_tasks.hpp sends Verilator's calls this way.
 */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

struct user_rtl {
    const char *folder; /* where files are read from first; may be null */
    bool ended;         /* by $finish, or by an error */
    bool failed;        /* by $stop, $error, $fatal or an assertion */
};

extern struct user_rtl user_rtl;

/* Asks the main loop to end the simulation after this clock. */
void user_rtl_end(const char *file, int line, bool failed);

/* The path of a file to read: in `folder` if it is there, or else `name`. Valid until the next
 * call. */
const char *user_rtl_locate(const char *name);

/* Verilator's $readmem refuses a byte order mark, and loses a word that ends the file. For such a
 * file, this is a temporary copy that it reads whole. For any other, null. */
FILE *user_rtl_mended_table(const char *path);

#ifdef __cplusplus
}
#endif
