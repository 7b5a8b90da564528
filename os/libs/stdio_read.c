/* The calls that read a stream. They stand in for picolibc's, which take no lock, and whose older
 * `fgets` loses a last line that has no newline. */
#include <errno.h>
#include <libs/streams.h>
#include <stdlib.h>
#include <sys/types.h>

#undef getc
#undef getc_unlocked

/* Single bytes. These take the input lock only if another call has linked it: in a program that
 * reads nothing longer, there is nothing to break into. `unget` holds 1 more than its byte. */

static bool lock_if_linked(const FILE *stream)
{
    return OS_IS_LINKED(input_lock) && os_optional_input_lock(stream);
}

static int unlock_if_linked(int result, bool taken)
{
    if (taken)
        os_optional_input_lock(NULL);
    return result;
}

WEAK int fgetc(FILE *stream)
{
    bool taken = lock_if_linked(stream);
    int byte = _FDEV_ERR;
    if (stream->flags & __SRD) {
        byte = (int)__atomic_exchange_n(&stream->unget, 0, __ATOMIC_RELAXED) - 1;
        if (byte < 0)
            byte = stream->get(stream);
    }
    if (byte < 0)
        stream->flags |= byte == _FDEV_ERR ? __SERR : __SEOF;
    return unlock_if_linked(byte < 0 ? EOF : (unsigned char)byte, taken);
}

WEAK int getc(FILE *stream) __attribute__((alias("fgetc")));
WEAK int getc_unlocked(FILE *stream) __attribute__((alias("fgetc")));

WEAK int ungetc(int byte, FILE *stream)
{
    if (byte == EOF || !(stream->flags & __SRD))
        return EOF;
    byte = (unsigned char)byte;
    bool taken = lock_if_linked(stream);
    __ungetc_t none = 0;
    if (__atomic_compare_exchange_n(&stream->unget, &none, byte + 1, false, __ATOMIC_RELAXED,
                                    __ATOMIC_RELAXED))
        stream->flags &= ~__SEOF;
    else
        byte = EOF;
    return unlock_if_linked(byte, taken);
}

/* Lines and blocks */

/* Whether the `fgetc` that has just returned EOF met the end, and not an error. The error indicator
 * may be an old one, so the caller clears this one before it reads. */
static inline bool is_at_end(const FILE *stream)
{
    return stream->flags & __SEOF;
}

WEAK char *fgets(char *line, int size, FILE *stream)
{
    if (size <= 0)
        return NULL;
    bool taken = os_input_lock(stream);
    char *next = line;
    int byte = 0;
    stream->flags &= ~__SEOF;
    while (byte != '\n' && --size && (byte = fgetc(stream)) != EOF)
        *next++ = (char)byte;
    if (byte == EOF && (next == line || !is_at_end(stream)))
        line = NULL;
    else
        *next = '\0';
    os_input_unlock(taken);
    return line;
}

WEAK char *gets(char *line)
{
    bool taken = os_input_lock(stdin);
    char *next = line;
    int byte;
    stdin->flags &= ~__SEOF;
    while ((byte = fgetc(stdin)) != EOF && byte != '\n')
        *next++ = (char)byte;
    if (byte == EOF && (next == line || !is_at_end(stdin)))
        line = NULL;
    else
        *next = '\0';
    os_input_unlock(taken);
    return line;
}

WEAK size_t fread(void *data, size_t size, size_t count, FILE *stream)
{
    bool taken = os_input_lock(stream);
    size_t done = 0;
    for (int byte; done < size * count && (byte = fgetc(stream)) != EOF;)
        ((char *)data)[done++] = (char)byte;
    os_input_unlock(taken);
    return size ? done / size : 0;
}

/* Returns the length, or -1. */
static ssize_t read_until(char **line, size_t *capacity, int delimiter, FILE *stream)
{
    size_t length = 0;
    int byte;
    stream->flags &= ~__SEOF;
    do {
        if (!*line || length + 2 > *capacity) {
            size_t wanted = 2 * length + 32;
            char *larger = realloc(*line, wanted);
            if (!larger) {
                stream->flags |= __SERR;
                return -1;
            }
            *line = larger;
            *capacity = wanted;
        }
        if ((byte = fgetc(stream)) != EOF)
            (*line)[length++] = (char)byte;
        (*line)[length] = '\0';
    } while (byte != EOF && byte != (unsigned char)delimiter);
    return byte == EOF && (!length || !is_at_end(stream)) ? -1 : (ssize_t)length;
}

static ssize_t get_delimited(char **line, size_t *capacity, int delimiter, FILE *stream)
{
    if (!line || !capacity) {
        errno = EINVAL;
        return -1;
    }
    bool taken = os_input_lock(stream);
    ssize_t length = read_until(line, capacity, delimiter, stream);
    os_input_unlock(taken);
    return length;
}

WEAK ssize_t getdelim(char **line, size_t *capacity, int delimiter, FILE *stream)
    __attribute__((alias("get_delimited")));

WEAK ssize_t getline(char **line, size_t *capacity, FILE *stream)
{
    return get_delimited(line, capacity, '\n', stream);
}
