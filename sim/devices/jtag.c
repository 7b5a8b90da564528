#include "jtag.h"

#include "keyboard.h"
#include "sim/common/device.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

/* Each clock takes one pin-setting command. TDO is sampled TDO_CLOCKS later, the delay of the test
 * bench's register and the chip's synchroniser. The chip gets SETTLE_CLOCKS after the last command,
 * which is enough for most of the Debug Module's abstract commands. */
enum { TDO_CLOCKS = 4, SETTLE_CLOCKS = 48, POLL_CLOCKS = 512, LONGEST_WAIT_MS = 200 };

static int listener, connection = -1;
static char commands[4096], answers[sizeof commands];
static size_t taken, filled, answered;
static unsigned samples[TDO_CLOCKS]; /* reads of TDO that are due in each of the next clocks */
static unsigned quiet_clocks = SETTLE_CLOCKS;

static void poll_socket(int timeout_ms)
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

static void drive(struct device *self)
{
    (void)self;
    for (; samples[0]; samples[0]--)
        answers[answered++] = bench.out.tdo ? '1' : '0';
    for (int i = 1; i < TDO_CLOCKS; i++)
        samples[i - 1] = samples[i];
    samples[TDO_CLOCKS - 1] = 0;

    if (++quiet_clocks == TDO_CLOCKS && answered) {
        send(connection, answers, answered, MSG_NOSIGNAL);
        answered = 0;
    }
    if (quiet_clocks == POLL_CLOCKS) {
        quiet_clocks = SETTLE_CLOCKS;
        poll_socket(0);
    }
    if (taken < filled)
        quiet_clocks = 0;

    /* The chip has no TRST, SRST or activity LED, so other commands do nothing. */
    for (bool driven = false; taken < filled; taken++) {
        char command = commands[taken];
        if (command >= '0' && command <= '7') {
            if (driven)
                break;
            bench.in.jtag = (uint8_t)(command - '0');
            driven = true;
        }
        samples[TDO_CLOCKS - 1] += command == 'R';
    }
}

static bool busy(struct device *self)
{
    (void)self;
    return quiet_clocks < SETTLE_CLOCKS;
}

/* Only halted cores wait for the debugger. Running ones may get stuck while it is attached. */
static uint64_t next_event(struct device *self)
{
    (void)self;
    return bench.phase == PHASE_HALTED ? ON_HOST_INPUT : NEVER;
}

static uint64_t wait_for_command(struct device *self, uint64_t cycles)
{
    (void)self;
    (void)cycles;
    if (taken == filled)
        poll_socket(LONGEST_WAIT_MS);
    return 0;
}

void jtag_attach(int socket)
{
    static struct device jtag = {
        .drive = drive,
        .busy = busy,
        .next_event = next_event,
        .wait = wait_for_command,
        .other_phases = IN_PHASE(PHASE_HALTED),
    };
    listener = socket;
    keyboard_share(listener);
    device_attach(&jtag);
}
