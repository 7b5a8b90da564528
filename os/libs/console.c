/* The console lock, and the console's output stream on top of it.
 *
 * picolibc's streams take no lock, and its older versions set no error indicator on output. So the
 * linker sends each call that writes several bytes through a wrapper here. */
#include <boards/board.h>
#include <kernel/clock.h>
#include <kernel/end.h>
#include <kernel/inherit.h>
#include <libs/format.h>
#include <libs/streams.h>
#include <stdio.h>

/* A task sleeps whenever the UART is full, for the time that a FIFO of 16 bytes lasts. That needs
 * no interrupt, and the UART does not run dry.
 *
 * A fast UART sends a byte in less time than a sleep costs. There a call polls for its first bytes,
 * so an ordinary line does not change which task runs. */
enum { SLEEP_CYCLES = 256, POLLED_BYTES = 256 };
#define IS_FAST (10ULL * BOARD_CLOCK_HZ / BOARD_CONSOLE_BAUD < SLEEP_CYCLES)
#define NAP_NS  (16 * 10 * 1000000000ULL / BOARD_CONSOLE_BAUD)

OS_CREATE_MUTEX(os_console);
static OS_CREATE_SPINLOCK(os_console);

/* The console lock: the bytes of the present call. It takes the place of a byte that is pushed
 * back, which an output stream never has. */
#define WRITTEN (os_console_output.unget)

void mutex_lock_printfx(void)
{
    if (!os_core_runs_alone())
        mutex_lock(&mutex_os_console);
}

void mutex_unlock_printfx(void)
{
    if (!os_core_runs_alone())
        mutex_unlock(&mutex_os_console);
}

void spinlock_lock_printfx(void)
{
    if (os_phase == OS_BOOTING)
        spinlock_lock(&spinlock_os_console);
    else
        mutex_lock_printfx();
}

void spinlock_unlock_printfx(void)
{
    if (os_phase == OS_BOOTING)
        spinlock_unlock(&spinlock_os_console);
    else
        mutex_unlock_printfx();
}

/* The FreeRTOS layer has its own. */
__attribute__((noinline, weak)) bool os_console_needs_lock(const Lock_var_t *lock)
{
    return !os_core_runs_alone() && os_mutex_owner(&lock->mutex) != os_self;
}

/* Returns whether the lock was taken. */
ARCH_INLINE bool lock(void)
{
    bool taken = os_console_needs_lock(&mutex_os_console);
    if (taken)
        mutex_lock(&mutex_os_console);
    return taken;
}

static int put(char byte, FILE *stream)
{
    (void)stream;
    bool taken = lock();
    bool sleeps = IS_FAST ? !taken && ++WRITTEN > POLLED_BYTES : !os_self->core->preempt_count;
    if (sleeps && arch_is_unmasked()) {
        while (!os_console_try_put(byte))
            sleepFor(NAP_NS);
    } else {
        os_console_put(byte);
    }
    if (taken)
        mutex_unlock(&mutex_os_console);
    return (unsigned char)byte;
}

OS_RESTORED_FOR_HOOKS FILE os_console_output =
    FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE);

ARCH_INLINE bool begin_call(const FILE *stream)
{
    if (stream != &os_console_output)
        return false;
    bool taken = lock();
    if (IS_FAST)
        WRITTEN = 0;
    return taken;
}

ARCH_INLINE int end_call(int result, FILE *stream, bool taken)
{
    if (result < 0)
        stream->flags |= __SERR;
    if (taken)
        mutex_unlock(&mutex_os_console);
    return result;
}

int __real_vfprintf(FILE *stream, const char *format, va_list arguments);
int __real_puts(const char *text);
int __real_fputs(const char *text, FILE *stream);
size_t __real_fwrite(const void *data, size_t size, size_t count, FILE *stream);

ARCH_INLINE int print(FILE *stream, const char *format, va_list arguments)
{
    return OS_PRINTF_FLOAT ? __real_vfprintf(stream, format, arguments)
                           : os_format(stream, format, arguments, NULL);
}

static __attribute__((noinline)) int print_to_console(const char *format, va_list arguments)
{
    bool taken = begin_call(&os_console_output);
    return end_call(print(&os_console_output, format, arguments), &os_console_output, taken);
}

/* Both are tail calls, so `snprintf` takes no stack for the lock. */
int __wrap_vfprintf(FILE *stream, const char *format, va_list arguments)
{
    if (stream == &os_console_output)
        return print_to_console(format, arguments);
    return print(stream, format, arguments);
}

int __wrap_puts(const char *text)
{
    bool taken = begin_call(stdout);
    return end_call(__real_puts(text), stdout, taken);
}

int __wrap_fputs(const char *text, FILE *stream)
{
    bool taken = begin_call(stream);
    return end_call(__real_fputs(text, stream), stream, taken);
}

size_t __wrap_fwrite(const void *data, size_t size, size_t count, FILE *stream)
{
    bool taken = begin_call(stream);
    size_t done = __real_fwrite(data, size, count, stream);
    end_call(size && done < count ? EOF : 0, stream, taken);
    return done;
}
