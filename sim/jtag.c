#include "jtag.h"

#include "keyboard.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

/* A pin changes in every clock, and TDO is sampled as late as the test bench's register and the
 * chip's synchroniser make it. An abstract command is over within SETTLE_CLOCKS, as a rule. */
enum { TDO_CLOCKS = 4, SETTLE_CLOCKS = 48, LOOK_CLOCKS = 512, LONGEST_WAIT_MS = 200 };

static int listener, connection = -1;
static char commands[4096], answers[sizeof commands];
static size_t taken, filled, answered;
static unsigned samples[TDO_CLOCKS]; /* how many are due, from the next clock on */
static unsigned quiet_clocks = SETTLE_CLOCKS;

void jtag_open(int socket)
{
    listener = socket;
    keyboard_share(listener);
}

static void look(int timeout_ms)
{
    struct pollfd input = {connection < 0 ? listener : connection, POLLIN, 0};
    if (poll(&input, 1, timeout_ms) <= 0)
        return;
    if (connection < 0) {
        connection = accept(listener, NULL, NULL);
        setsockopt(connection, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    } else {
        ssize_t count = read(connection, commands, sizeof commands);
        taken = 0;
        filled = count > 0 ? (size_t)count : 0;
        if (count == 0 || (count < 0 && errno != EINTR)) {
            close(connection);
            connection = -1;
        }
    }
    keyboard_share(connection < 0 ? listener : connection);
}

void jtag_clock(struct inputs *in, const struct outputs *out)
{
    for (; samples[0]; samples[0]--)
        answers[answered++] = out->tdo ? '1' : '0';
    for (int i = 1; i < TDO_CLOCKS; i++)
        samples[i - 1] = samples[i];
    samples[TDO_CLOCKS - 1] = 0;

    if (++quiet_clocks == TDO_CLOCKS && answered) {
        send(connection, answers, answered, MSG_NOSIGNAL);
        answered = 0;
    }
    if (quiet_clocks == LOOK_CLOCKS) {
        quiet_clocks = SETTLE_CLOCKS;
        look(0);
    }
    if (taken < filled)
        quiet_clocks = 0;

    /* The chip has no TRST, SRST or light, so other commands do nothing. */
    for (bool driven = false; taken < filled; taken++) {
        char command = commands[taken];
        if (command >= '0' && command <= '7') {
            if (driven)
                break;
            in->jtag = (uint8_t)(command - '0');
            driven = true;
        }
        samples[TDO_CLOCKS - 1] += command == 'R';
    }
}

bool jtag_is_busy(void)
{
    return quiet_clocks < SETTLE_CLOCKS;
}

void jtag_wait(void)
{
    if (taken == filled && quiet_clocks >= SETTLE_CLOCKS)
        look(LONGEST_WAIT_MS);
}
