/* An object from outside the kernel, on the request queue: a stream of bytes, whose readers each
 * wait for a number of them. It gets timeouts, the order of priority and lists for nothing. */
#include "check.h"
#include <kernel/proxy.h>

typedef struct {
    OsRequests_t readers;
    uint32_t length;
    char bytes[16];
} Stream_t;

static uint32_t match(OsRequests_t *readers, const Task_t *reader, uint32_t view)
{
    (void)view;
    return ((Stream_t *)readers)->length >= reader->key;
}

static bool grant(OsRequests_t *readers, Task_t *reader, uint32_t matched)
{
    (void)matched;
    Stream_t *stream = (Stream_t *)readers;
    memcpy(reader->buffer, stream->bytes, reader->key);
    memmove(stream->bytes, stream->bytes + reader->key, stream->length -= reader->key);
    return stream->length;
}

static const OsService_t service = {OS_REQUEST_OPS, match, grant, NULL};

static void write_stream(Stream_t *stream, const char *text)
{
    uintptr_t saved = arch_mask();
    os_lock_acquire(&stream->readers.queue.lock, saved);
    while (*text)
        stream->bytes[stream->length++] = *text++;
    os_requests_serve(&stream->readers, saved, 0);
}

static Result_t read_stream(Stream_t *stream, char *to, size_t count, Time_t time)
{
    uintptr_t saved = os_wait_mask(time);
    os_lock_acquire(&stream->readers.queue.lock, saved);
    os_self->key = count;
    os_self->buffer = to;
    return os_requests_wait(&stream->readers, &service, saved, time, OS_ON_REQUEST);
}

static void ask(const Wait_t *entry, Task_t *reader)
{
    reader->key = entry->key;
    reader->buffer = entry->data;
}

static const OsWaitKind_t stream_kind = {.ask = ask, .service = &service};
static Stream_t stream;
static char texts[3][8];

static void read_some(void *count)
{
    assert(read_stream(&stream, texts[(uintptr_t)count % 2], (uintptr_t)count, FOREVER));
}

static void read_through_a_list(void *unused)
{
    (void)unused;
    const Wait_t entry = {.kind = &stream_kind, .object = &stream, .key = 1, .data = texts[2]};
    assert(waitAnyUntil(&entry, 1, FOREVER) == 0);
}

OS_TASK(main, 1, 256, 5);

OS_TASKENTRY(main)
{
    start(2, 3, read_some, 2);
    start(3, 7, read_some, 5);
    start(4, 2, read_through_a_list, 0);
    assert(!read_stream(&stream, texts[0], 1, getTime() + MOMENT));
    write_stream(&stream, "abcdefgh");
    finish();
    assert(!strcmp(texts[1], "abcde") && !strcmp(texts[0], "fg") && !strcmp(texts[2], "h"));
}
