/* The destructors of C++'s `thread_local` objects. The compiler registers each as it constructs the
 * object, and a task runs its own when it ends or calls `exit`. */
#include <kernel/core.h>
#include <kernel/optional.h>
#include <stdlib.h>

typedef struct Entry {
    struct Entry *older;
    void (*destructor)(void *object);
    void *object;
} Entry_t;

static _Thread_local Entry_t *newest;

/* A destructor may construct further objects, which are then the next to go. */
static void destroy_objects(void)
{
    while (newest) {
        Entry_t entry = *newest;
        free(newest);
        newest = entry.older;
        entry.destructor(entry.object);
    }
}
OS_OPTIONAL(task_end, destroy_objects);

__attribute__((weak)) int __cxa_thread_atexit(void (*destructor)(void *), void *object,
                                              void *library)
{
    (void)library;
    OS_LINK(task_end);
    OS_LINK(exit_claim);
    if (os_core_in_handler()) /* which never ends, and may not use the heap */
        return 0;
    Entry_t *entry = malloc(sizeof *entry);
    if (!entry) /* the compiler would ignore an error */
        abort();
    *entry = (Entry_t){newest, destructor, object};
    newest = entry;
    return 0;
}
