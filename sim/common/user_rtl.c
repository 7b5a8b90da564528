#include "user_rtl.h"

#include "files.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

struct user_rtl user_rtl;

void user_rtl_end(const char *file, int line, bool failed)
{
    if (!user_rtl.ended)
        fprintf(stderr, "%s:%d: %s ends the simulation\n", file, line,
                failed ? "an error" : "$finish");
    user_rtl.failed |= failed;
    user_rtl.ended = true;
}

const char *user_rtl_locate(const char *name)
{
    static char path[PATH_MAX];
    if (!user_rtl.folder || name[0] == '/' || !name[0])
        return name;
    int length = snprintf(path, sizeof path, "%s/%s", user_rtl.folder, name);
    return length < PATH_MAX && access(path, F_OK) == 0 ? path : name;
}

static FILE *copy_from(FILE *table, long start, const char *path)
{
    FILE *copy = tmpfile();
    bool good = copy && fseek(table, start, SEEK_SET) == 0;
    for (int byte; good && (byte = getc(table)) != EOF;)
        good = putc(byte, copy) != EOF;
    if (!good || putc('\n', copy) == EOF || fflush(copy) != 0)
        fail("cannot make a temporary copy of %s: %s", path, strerror(errno));
    return copy;
}

FILE *user_rtl_mended_table(const char *path)
{
    static const char mark[] = {'\xEF', '\xBB', '\xBF'};
    FILE *table = fopen(path, "r"), *copy = NULL;
    if (!table)
        return NULL;
    char head[sizeof mark];
    if (fseek(table, -1, SEEK_END) == 0) { /* not a pipe, which a look would use up */
        bool unended = !isspace(getc(table));
        bool marked = fseek(table, 0, SEEK_SET) == 0 && fread(head, sizeof head, 1, table) == 1 &&
                      memcmp(head, mark, sizeof mark) == 0;
        if (unended || marked)
            copy = copy_from(table, marked ? (long)sizeof mark : 0, path);
    }
    fclose(table);
    return copy;
}
