#include "files.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_ERROR = 2 };

const char *fail_prefix = "simulator";

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s: ", fail_prefix);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_ERROR);
}

static void check(const struct file *file, bool succeeded)
{
    if (!succeeded)
        fail("%s: %s", file->path, strerror(errno));
}

struct file file_open(const char *path, const char *mode)
{
    struct file file = {path ? fopen(path, mode) : NULL, path};
    check(&file, file.stream || !path);
    return file;
}

bool file_read(struct file *file, void *record, size_t bytes)
{
    size_t got = fread(record, 1, bytes, file->stream);
    check(file, !ferror(file->stream));
    if (got != 0 && got != bytes)
        fail("%s is cut short", file->path);
    return got == bytes;
}

void file_write(struct file *file, const void *record, size_t bytes)
{
    check(file, fwrite(record, 1, bytes, file->stream) == bytes);
}

void file_print(struct file *file, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    check(file, vfprintf(file->stream, format, arguments) >= 0);
    va_end(arguments);
}

void file_close(struct file *file)
{
    if (file->stream)
        check(file, fclose(file->stream) == 0);
    file->stream = NULL;
}
