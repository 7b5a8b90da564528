/* The console lock, and the C library's standard streams on top of it.
 *
 * picolibc's streams take no lock, so the linker sends each call that writes several bytes through
 * a wrapper here. */
#include <boards/board.h>
#include <drv/uart.h>
#include <kernel/clock.h>
#include <kernel/end.h>
#include <kernel/inherit.h>
#include <libs/format.h>
#include <stdio.h>

/* A call polls for its first bytes, so an ordinary line does not change which task runs. Past them
 * it sleeps whenever the UART is full, for the time that a FIFO of 16 bytes lasts. */
enum { POLLED_BYTES = 256 };
#define NAP_NS (16 * 10 * 1000000000ULL / BOARD_CONSOLE_BAUD)

OS_CREATE_MUTEX(os_console);
static OS_CREATE_SPINLOCK(os_console);

static uint32_t written; /* the console lock: by the present call */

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

/* Returns whether the lock was taken. */
static bool lock(void)
{
    if (os_core_runs_alone() || os_mutex_owner(&mutex_os_console.mutex) == os_self)
        return false;
    mutex_lock_printfx();
    return true;
}

static int unlock(bool taken, int result)
{
    if (taken)
        mutex_unlock_printfx();
    return result;
}

static int put(char byte, FILE *stream)
{
    (void)stream;
    bool taken = lock();
    if (!taken && ++written > POLLED_BYTES && arch_is_unmasked()) {
        while (!os_console_try_put(byte))
            sleepFor(NAP_NS);
    } else {
        os_console_put(byte);
    }
    return unlock(taken, (unsigned char)byte);
}

static int get(FILE *stream)
{
    (void)stream;
    unsigned char byte;
    uartReadUntil(&byte, 1, FOREVER);
    return byte;
}

/* Two streams, so that a program that only writes links no input driver. */
OS_RESTORED_FOR_HOOKS static FILE output = FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE);
static FILE input = FDEV_SETUP_STREAM(NULL, get, NULL, _FDEV_SETUP_READ);

__attribute__((weak)) FILE *const stdin = &input;
__attribute__((weak)) FILE *const stdout = &output;
__attribute__((weak)) FILE *const stderr = &output;

static bool begin_call(const FILE *stream)
{
    if (stream != &output)
        return false;
    bool taken = lock();
    written = 0;
    return taken;
}

int __real_vfprintf(FILE *stream, const char *format, va_list arguments);
int __real_puts(const char *text);
int __real_fputs(const char *text, FILE *stream);
size_t __real_fwrite(const void *data, size_t size, size_t count, FILE *stream);

static void put_to_stream(char byte, void *sink)
{
    FILE *stream = sink;
    stream->put(byte, stream);
}

int __wrap_vfprintf(FILE *stream, const char *format, va_list arguments)
{
    bool taken = begin_call(stream);
    if (OS_PRINTF_FLOAT)
        return unlock(taken, __real_vfprintf(stream, format, arguments));
    /* The library's own integer version would cut 64-bit numbers short. */
    return unlock(taken, stream->put ? os_format(put_to_stream, stream, format, arguments) : EOF);
}

int __wrap_puts(const char *text)
{
    bool taken = begin_call(stdout);
    return unlock(taken, __real_puts(text));
}

int __wrap_fputs(const char *text, FILE *stream)
{
    bool taken = begin_call(stream);
    return unlock(taken, __real_fputs(text, stream));
}

size_t __wrap_fwrite(const void *data, size_t size, size_t count, FILE *stream)
{
    bool taken = begin_call(stream);
    return unlock(taken, (int)__real_fwrite(data, size, count, stream));
}
