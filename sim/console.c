#include "console.h"

#include "files.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static int output;
static unsigned bits_left; /* to sample; 0 between frames */
static uint32_t clocks_left;
static uint8_t shifter;

void console_open(void)
{
    output = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setvbuf(stdout, NULL, _IOLBF, 0);
}

static void emit(uint8_t byte)
{
    while (write(output, &byte, 1) != 1 && errno != EPIPE) {
        if (errno == EAGAIN)
            usleep(1000);
        else if (errno != EINTR)
            fail("standard output: %s", strerror(errno));
    }
}

void console_clock(const struct outputs *pins)
{
    if (!bits_left) {
        if (!pins->uart_tx) {
            bits_left = FRAME_BITS;
            clocks_left = pins->bit_clocks / 2;
        }
    } else if (--clocks_left == 0) {
        clocks_left = pins->bit_clocks;
        if (--bits_left)
            shifter = (uint8_t)(shifter >> 1 | pins->uart_tx << 7);
        else if (pins->uart_tx)
            emit(shifter);
    }
}
