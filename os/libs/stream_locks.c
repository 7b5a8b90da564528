/* `flockfile` and its kin. On the console they hold the lock that each call takes. The
 * application's streams share two more: one for those that can be read, and one for the rest. */
#include <kernel/inherit.h>
#include <libs/streams.h>

enum { CONSOLE_OUTPUT, CONSOLE_INPUT, OWN_READABLE, OWN_WRITE_ONLY, LOCKS };

static Lock_var_t mutex_os_readable_streams, mutex_os_write_only_streams;
static Lock_var_t *const mutexes[LOCKS] = {
    &mutex_os_console, &mutex_os_input, &mutex_os_readable_streams, &mutex_os_write_only_streams};

static uint32_t depths[LOCKS]; /* each one's mutex: the times that its owner has locked it again */

static int lock_of(const FILE *stream)
{
    if (stream == &os_console_output)
        return CONSOLE_OUTPUT;
    if (os_is_console_input(stream))
        return CONSOLE_INPUT;
    return stream->flags & __SRD ? OWN_READABLE : OWN_WRITE_ONLY;
}

/* Returns whether the caller may go on with no further lock. */
static bool has_lock(int lock)
{
    if (os_core_runs_alone())
        return true;
    if (os_mutex_owner(&mutexes[lock]->mutex) != os_self)
        return false;
    depths[lock]++;
    return true;
}

WEAK void flockfile(FILE *stream)
{
    int lock = lock_of(stream);
    if (!has_lock(lock))
        mutex_lock(mutexes[lock]);
}

WEAK int ftrylockfile(FILE *stream)
{
    int lock = lock_of(stream);
    return !has_lock(lock) && !os_mutex_try_lock(mutexes[lock]);
}

WEAK void funlockfile(FILE *stream)
{
    int lock = lock_of(stream);
    if (os_core_runs_alone())
        return;
    os_mutex_check_owner(&mutexes[lock]->mutex);
    if (depths[lock])
        depths[lock]--;
    else if (lock == CONSOLE_INPUT)
        os_input_unlock(true); /* which makes `getchar` heed the lock */
    else
        mutex_unlock(mutexes[lock]);
}
