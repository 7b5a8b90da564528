#include "keyboard.h"

#include "chip.h"
#include "console.h"
#include "idle.h"

#include <errno.h>
#include <poll.h>
#include <time.h>
#include <unistd.h>

/* Before each line the chip gets time to finish its answer to the last, or a program at the other
 * end of a pipe could wait for a prompt while we wait for it. The pause ends when the chip is idle,
 * when the console has been silent for a while, or at the latest after LONGEST_PAUSE_FRAMES. */
enum { SILENT_FRAMES = 32, LONGEST_PAUSE_FRAMES = 4096 };
enum { LOOK_CYCLES = 8192, NS_PER_MS = 1000000, LONGEST_WAIT_MS = 1000 };

static bool is_terminal, ended;
static uint8_t buffer[4096];
static size_t taken, filled;
static int shared = -1;
static uint64_t next_look; /* at the terminal */

static bool between_lines = true;
static uint64_t paused, silent, idle; /* cycles */

static unsigned frame, bits_left;
static uint32_t clocks_left;

void keyboard_open(void)
{
    is_terminal = isatty(STDIN_FILENO);
}

void keyboard_share(int other)
{
    is_terminal = true;
    shared = other;
}

/* A signal cuts the wait short; the run is then about to end. */
static void refill(int timeout_ms)
{
    struct pollfd inputs[] = {{STDIN_FILENO, POLLIN, 0}, {shared, POLLIN, 0}};
    if (poll(inputs, 2, timeout_ms) <= 0 || !inputs[0].revents)
        return;
    ssize_t count = read(STDIN_FILENO, buffer, sizeof buffer);
    taken = 0;
    filled = count > 0 ? (size_t)count : 0;
    ended = count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN);
}

static bool pause_is_over(const struct outputs *pins)
{
    uint64_t frame_cycles = (uint64_t)FRAME_BITS * pins->bit_clocks;
    silent = pins->uart_drained ? silent + 1 : 0;
    idle = pins->idle ? idle + 1 : 0;
    return idle >= IDLE_MARGIN || silent >= SILENT_FRAMES * frame_cycles ||
           ++paused >= LONGEST_PAUSE_FRAMES * frame_cycles;
}

static bool has_byte(const struct outputs *pins)
{
    if (is_terminal) {
        if (taken == filled && chip.cycle >= next_look) {
            next_look = chip.cycle + LOOK_CYCLES;
            refill(0);
        }
    } else if (between_lines && !pause_is_over(pins)) {
        return false;
    } else if (taken == filled) {
        refill(-1);
    }
    return taken < filled;
}

bool keyboard_clock(const struct outputs *pins)
{
    if (bits_left && --clocks_left == 0) {
        bits_left--;
        frame >>= 1;
        clocks_left = pins->bit_clocks;
    }
    if (!bits_left && pins->uart_rts && !ended && has_byte(pins)) {
        uint8_t byte = buffer[taken++];
        frame = 1u << (FRAME_BITS - 1) | (unsigned)byte << 1;
        bits_left = FRAME_BITS;
        clocks_left = pins->bit_clocks;
        between_lines = byte == '\n';
        paused = silent = idle = 0;
    }
    return !bits_left || (frame & 1);
}

bool keyboard_busy(const struct outputs *pins)
{
    return bits_left || (pins->uart_rts && !ended && (!is_terminal || taken < filled));
}

bool keyboard_awaited(const struct outputs *pins)
{
    return is_terminal && pins->uart_rts && !ended;
}

static uint64_t wall_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}

uint64_t keyboard_wait(uint64_t ns)
{
    static uint64_t overslept; /* poll counts in milliseconds; the excess shortens the next wait */
    uint64_t start = wall_clock();
    if (overslept < ns)
        refill((int)earlier((ns - overslept) / NS_PER_MS + 1, LONGEST_WAIT_MS));
    uint64_t passed = overslept + wall_clock() - start;
    overslept = passed - earlier(passed, ns);
    return earlier(passed, ns);
}
