/* What the files behind <stdio.h> share.
 *
 * The console has a lock for output and another for input, so a reader that waits holds up no
 * writer. A FILE has no room for a lock, so the application's own streams have none. */
#ifndef OS_LIBS_STREAMS_H
#define OS_LIBS_STREAMS_H

#include <arch/mutex.h>
#include <kernel/optional.h>
#include <stdarg.h>
#include <stdio.h>

#define WEAK __attribute__((weak))

extern FILE os_console_output;
extern Lock_var_t mutex_os_console, mutex_os_input;

/* Whether a call on the console has to take this mutex: not if its caller holds it or runs alone.
 */
bool os_console_needs_lock(const Lock_var_t *lock);

static inline bool os_is_console_input(const FILE *stream)
{
    return OS_IS_LINKED(console_input) && stream == os_optional_console_input;
}

/* Takes the input lock if `stream` is the console's and the caller does not hold it, and returns
 * whether it did. To call this links the lock. */
bool os_input_lock(const FILE *stream);
void os_input_unlock(bool taken);

#endif
