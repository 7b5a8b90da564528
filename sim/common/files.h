/* Files whose every failure ends the simulator, with a message that names them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

struct file {
    FILE *stream; /* null if it was not asked for */
    const char *path;
};

/* Prints the message after `fail_prefix`, and exits. */
extern const char *fail_prefix;
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A null path gives a null stream. */
struct file file_open(const char *path, const char *mode);

/* False at the end of the file; a record cut short is a failure. */
bool file_read(struct file *file, void *record, size_t bytes);

void file_write(struct file *file, const void *record, size_t bytes);
void file_print(struct file *file, const char *format, ...) __attribute__((format(printf, 2, 3)));
void file_close(struct file *file);
