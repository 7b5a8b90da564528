/* The terminal on GP0 and GP1. Unlike a real one, it sends only while the program wants input and
 * the receiver has room, so nothing is lost.
 *
 * A file or pipe is waited for, so the run depends on its bytes and not on when they arrive. A real
 * terminal is live: it is polled, and so is a pipe that has stayed empty for long. */
#include "board.h"

#include "rp2350.h"
#include "sim/common/files.h"
#include "sim/common/host.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { FRAME_BITS = 10, PIPE_WAIT_MS = 500, LONGEST_WAIT_MS = 1000 };

/* Before each line the program gets time to answer the last: until it is silent for a while. */
enum { SILENT_FRAMES = 32, LONGEST_PAUSE_FRAMES = 4096 };

unsigned terminal_baud;

static int output;
static bool is_line_open, is_terminal, is_live, has_ended, is_between_lines = true;
static unsigned silent_frames, paused_frames;
static uint8_t buffer[4096];
static size_t taken, filled;

static void end_frame(void *context);

static struct alarm frame = {.ring = end_frame};

void terminal_open(int descriptor, unsigned baud)
{
    output = descriptor;
    terminal_baud = baud;
    is_live = is_terminal = isatty(STDIN_FILENO);
}

void terminal_show(uint8_t byte)
{
    is_line_open = byte != '\n';
    silent_frames = 0;
    while (write(output, &byte, 1) != 1 && errno != EPIPE) {
        if (errno == EAGAIN)
            usleep(1000);
        else if (errno != EINTR)
            fail("standard output: %s", strerror(errno));
    }
}

bool terminal_is_line_open(void)
{
    return is_line_open;
}

static void refill(int timeout_ms)
{
    struct pollfd input = {STDIN_FILENO, POLLIN, 0};
    if (taken < filled || poll(&input, 1, timeout_ms) <= 0)
        return;
    ssize_t count = read(STDIN_FILENO, buffer, sizeof buffer);
    taken = 0;
    filled = count > 0 ? (size_t)count : 0;
    has_ended = count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN);
}

static bool is_wanted(void)
{
    return !has_ended && uart_is_listening() && uart_has_room();
}

void terminal_see_uart(void)
{
    if (frame.is_set || !is_wanted())
        return;
    frame.is_passive = is_live && taken == filled;
    alarm_at(&frame, now + (frame.is_passive ? MS : FRAME_BITS * SECOND / terminal_baud));
}

static bool has_byte(void)
{
    if (!is_live && is_between_lines && ++silent_frames < SILENT_FRAMES &&
        ++paused_frames < LONGEST_PAUSE_FRAMES)
        return false;
    refill(is_live ? 0 : PIPE_WAIT_MS);
    is_live = is_terminal || taken == filled;
    return taken < filled;
}

static void end_frame(void *context)
{
    (void)context;
    if (is_wanted() && has_byte()) {
        is_between_lines = buffer[taken] == '\n';
        silent_frames = paused_frames = 0;
        uart_receive(buffer[taken++]);
    }
    terminal_see_uart();
}

bool terminal_wait(void)
{
    static uint64_t overslept; /* poll counts in milliseconds; the excess shortens the next wait */
    if (!is_live || taken < filled || !is_wanted())
        return false;
    alarm_cancel(&frame);
    uint64_t start = host_time(), ns = (uint64_t)((alarms_next() - 1 - now) / NS);
    ns = alarms_next() > now ? ns : 0;
    if (overslept < ns)
        refill(ns - overslept < LONGEST_WAIT_MS * NS_PER_MS
                   ? (int)((ns - overslept) / NS_PER_MS + 1)
                   : LONGEST_WAIT_MS);
    uint64_t passed = overslept + host_time() - start;
    overslept = passed > ns ? passed - ns : 0;
    time_advance(passed < ns ? now + passed * NS : alarms_next());
    terminal_see_uart();
    return true;
}
