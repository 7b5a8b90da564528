/* The standard streams, the console's input and its lock. Each is linked only if it is used. */
#include <boards/board.h>
#include <libs/streams.h>

static int get(FILE *stream);

static FILE input = FDEV_SETUP_STREAM(NULL, get, NULL, _FDEV_SETUP_READ);
OS_OPTIONAL(console_input, &input);

/* This file must not use these: the compiler would take its own, in place of an application's. */
WEAK FILE *const stdin = &input;
WEAK FILE *const stdout = &os_console_output;
WEAK FILE *const stderr = &os_console_output;

static int get(FILE *stream)
{
    (void)stream;
    OS_LINK(console_input);
    return os_console_get();
}

Lock_var_t mutex_os_input;

static bool lock_or_unlock(const FILE *stream);
OS_OPTIONAL(input_lock, lock_or_unlock);

/* For the calls on single bytes: `os_input_lock`, or with no stream `os_input_unlock`. */
static bool lock_or_unlock(const FILE *stream)
{
    OS_LINK(input_lock);
    if (!stream) {
        mutex_unlock(&mutex_os_input);
        return false;
    }
    if (!os_is_console_input(stream) || !os_console_needs_lock(&mutex_os_input))
        return false;
    mutex_lock(&mutex_os_input);
    return true;
}

bool os_input_lock(const FILE *stream)
{
    return lock_or_unlock(stream);
}

void os_input_unlock(bool taken)
{
    if (taken)
        lock_or_unlock(NULL);
}
