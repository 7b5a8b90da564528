/* An error or the end of a stream reaches the caller of each function.
 * run:
 * run: printf_float=False
 * run: board=qemu
 * prints: label: Invalid argument
 * prints: Invalid argument */
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <kernel/smartos.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

ssize_t getline(char **, size_t *, FILE *); /* which older versions of picolibc do not declare */

static int room, flushed, ending;
static const char *next;

static int put(char byte, FILE *stream)
{
    (void)stream;
    if (room-- > 0)
        return (unsigned char)byte;
    errno = ENOSPC;
    return _FDEV_ERR;
}

static int get(FILE *stream)
{
    (void)stream;
    return *next ? (unsigned char)*next++ : ending;
}

static int flush(FILE *stream)
{
    (void)stream;
    return flushed;
}

static FILE own = FDEV_SETUP_STREAM(put, get, flush, _FDEV_SETUP_RW);

static bool has_failed(FILE *stream)
{
    bool failed = ferror(stream) && !feof(stream);
    clearerr(stream);
    return failed;
}

static bool has_ended(void)
{
    bool ended = feof(&own) && !ferror(&own);
    clearerr(&own);
    return ended;
}

#define WITH_ROOM(bytes, check) \
    (room = (bytes), errno = 0, assert((check) && has_failed(&own) && errno == ENOSPC))

static void writing(void)
{
    const char *volatile text = "abcdef";
    WITH_ROOM(2, fprintf(&own, "%d%s", 1, text) < 0);
    assert(room == -1); /* it stopped at the first failure */
    WITH_ROOM(3, fprintf(&own, "%-9d", 1) < 0);
    WITH_ROOM(1, fprintf(&own, "%f", 1.5) < 0);
    WITH_ROOM(2, fputs(text, &own) == EOF);
    WITH_ROOM(0, fputc('a', &own) == EOF);
    WITH_ROOM(5, fwrite(text, 2, 3, &own) == 2);
    room = 99;
    assert(fprintf(&own, "%d", 123) == 3 && fputc(-1, &own) == 255 && !fwrite(text, 0, 3, &own));
    assert(!fflush(&own) && !fflush(NULL) && !fflush(stdout) && !fflush(stdin) && !ferror(&own));
    flushed = -5;
    assert(fflush(&own) == EOF && has_failed(&own));

    assert(fprintf(stdin, "%d", 1) < 0 && has_failed(stdin));
    assert(fputs(text, stdin) == EOF && has_failed(stdin));
    assert(fgetc(stdout) == EOF && has_failed(stdout) && ungetc('a', stdout) == EOF);

    char *all;
    assert(asprintf(&all, "%d", 12) == 2 && !strcmp(all, "12"));
    while (malloc(4096)) /* NOLINT(clang-analyzer-unix.Malloc): to fill the heap */
        ;
    assert(asprintf(&all, "%9000d", 1) < 0);
}

static void reading(void)
{
    char line[8];
    int number;
    ending = _FDEV_EOF;
    next = "ab\nlast";
    assert(fgets(line, 1, &own) && !*line && !fgets(line, 0, &own));
    assert(fgets(line, 8, &own) && !strcmp(line, "ab\n") && !feof(&own));
    assert(fgets(line, 8, &own) && !strcmp(line, "last") && has_ended());
    assert(!fgets(line, 8, &own) && !strcmp(line, "last") && feof(&own));
    assert(ungetc(0, &own) == 0 && !feof(&own) && ungetc('b', &own) == EOF && fgetc(&own) == 0);
    assert(ungetc(-2, &own) == 254 && getc(&own) == 254 && getc(&own) == EOF && has_ended());
    next = "abcde";
    assert(fread(line, 2, 4, &own) == 2 && has_ended() && !fread(line, 0, 4, &own));
    next = "12x";
    /* NOLINTBEGIN(cert-err34-c) */
    assert(fscanf(&own, "%d", &number) == 1 && number == 12 && fgetc(&own) == 'x');
    assert(fscanf(&own, "%d", &number) == EOF && has_ended());
    assert(sscanf("", "%d", &number) == EOF && sscanf("x", "%d", &number) == 0);
    /* NOLINTEND(cert-err34-c) */

    char *whole = NULL;
    size_t capacity = 99;
    next = "a line that is longer than the first block of memory\nz";
    assert(getline(&whole, &capacity, &own) == 53 && strlen(whole) == 53 && capacity > 53);
    assert(getline(&whole, &capacity, &own) == 1);
    assert(getline(&whole, &capacity, &own) == -1);
    assert(has_ended() && getline(NULL, &capacity, &own) == -1 && errno == EINVAL);

    ending = _FDEV_ERR;
    next = "half";
    assert(!fgets(line, 8, &own) && has_failed(&own));
    next = "half";
    assert(getline(&whole, &capacity, &own) == -1 && has_failed(&own));
    assert(!fread(line, 1, 1, &own) && has_failed(&own));
    free(whole);
}

OS_TASK(task, 1, 256, 1);

OS_TASKENTRY(task)
{
    reading();
    fpos_t position = 0;
    assert(fseek(stdout, 0, SEEK_SET) && ftell(stdin) == -1);
    assert(fgetpos(stdin, &position) && fsetpos(stdin, &position));
#ifdef __SEXT /* from picolibc 1.8 on */
    char bytes[] = "abc";
    FILE *memory = fmemopen(bytes, 3, "r");
    assert(getc(memory) == 'a' && !fgetpos(memory, &position) && getc(memory) == 'b');
    assert(!fsetpos(memory, &position) && getc(memory) == 'b' && !fclose(memory));
#endif
    writing();
    setbuf(stdout, NULL);
    errno = EINVAL;
    perror("label");
    perror("");
}
