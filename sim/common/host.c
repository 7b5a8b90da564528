#include "host.h"

#include "chip.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

volatile sig_atomic_t host_signal;

int host_claim_stdout(void)
{
    int output = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setvbuf(stdout, NULL, _IOLBF, 0);
    return output;
}

static void on_signal(int number)
{
    host_signal = number;
}

void host_catch_signals(void)
{
    struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGPIPE, &action, NULL);
}

void host_end_by_signal(void)
{
    fflush(NULL);
    signal(host_signal, SIG_DFL);
    raise(host_signal);
}

uint64_t host_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}
