/* The memory of threads. A thread's stack and task are in its core's bank while there is room, so
 * that they keep it off the bus, and otherwise on the heap. The list is sorted by address, so its
 * gaps are a bank's free room. */
#include <compat/posix/thread.h>
#include <kernel/each_core.h>
#include <stdlib.h>

/* It lies above the stack. */
typedef struct {
    Task_t task;
    OsThread_t thread;
} Header_t;

enum { ALIGNMENT = 16 };

#define ROUNDED(bytes) (((bytes) + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT)
#define ROOM_BYTES     ((size_t)(OS_THREAD_BANK_BYTES) / ALIGNMENT * ALIGNMENT)

#define DEFINE_ROOM(core, ...)                                                        \
    static char os_thread_room_##core[ROOM_BYTES] OS_SECTION_(".bss.os_stack." #core) \
        __attribute__((aligned(ALIGNMENT)))
OS_EACH_CORE_(DEFINE_ROOM, );

#define RETURN_ROOM(core, cpu) \
    if ((cpu) + 1 == (core))   \
    return os_thread_room_##core

static char *room_of(unsigned cpu)
{
    OS_EACH_CORE_(RETURN_ROOM, cpu);
    return NULL;
}

static bool is_in(const char *room, const char *memory)
{
    return (uintptr_t)memory - (uintptr_t)room + 1 <= ROOM_BYTES && memory;
}

static char *find_gap(char *room, size_t bytes)
{
    char *gap = room;
    for (const OsThread_t *each = &os_thread_main; each; each = each->next) {
        if (!is_in(room, each->memory))
            continue;
        if ((size_t)(each->memory - gap) >= bytes)
            break;
        gap = each->end;
    }
    return ROOM_BYTES - (size_t)(gap - room) >= bytes ? gap : NULL;
}

OsThread_t *os_thread_allocate(unsigned cpu, size_t stack_bytes)
{
    size_t bytes = ROUNDED(stack_bytes) + ROUNDED(sizeof(Header_t));
    char *memory = find_gap(room_of(cpu), bytes);
    if (!memory && !(memory = malloc(bytes)))
        return NULL;
    Header_t *header = (Header_t *)(memory + ROUNDED(stack_bytes));
    OsThread_t *before = &os_thread_main;
    while (before->next && (uintptr_t)before->next->memory < (uintptr_t)memory)
        before = before->next;
    header->task.core = NULL; /* so that it is not taken for a live task */
    header->thread = (OsThread_t){
        .next = before->next, .task = &header->task, .memory = memory, .end = memory + bytes};
    return before->next = &header->thread;
}

static bool is_on_heap(const char *memory)
{
    for (unsigned cpu = 0; cpu < OS_CORES; cpu++) {
        if (is_in(room_of(cpu), memory))
            return false;
    }
    return true;
}

void os_threads_reap(void)
{
    for (OsThread_t **link = &os_thread_main.next, *each; (each = *link);) {
        if (each->id || each->has_left_locks || ARCH_READ(each->pins) ||
            !joinTaskUntil(each->task, 0)) {
            link = &each->next;
            continue;
        }
        *link = each->next;
        os_label_set(&each->label, each->task, NULL);
        if (is_on_heap(each->memory))
            free(each->memory);
    }
}
