#include "ending.h"

#include "board.h"
#include "bus.h"
#include "engine.h"
#include "rp2350.h"
#include "sim/common/files.h"
#include "sim/common/host.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>

struct culprit culprit = {.core = -1};

static const char *outcome_path, *dump_path;
static char rule[400];

void ending_name_files(const char *outcome, const char *dump)
{
    outcome_path = outcome;
    dump_path = dump;
}

static void dump(void)
{
    const uint32_t header[] = {SRAM_BASE, SRAM_BYTES};
    struct file file = file_open(dump_path, "wb");
    file_write(&file, header, sizeof header);
    file_write(&file, sram, SRAM_BYTES);
    file_close(&file);
}

static void print_core(struct file *file, struct hart *hart)
{
    file_print(file, "{\"pc\": %u, \"asleep\": %s, \"instructions\": %" PRIu64 ", \"regs\": [0",
               hart->pc, hart->state == RUNNING ? "false" : "true", hart->instructions);
    for (unsigned i = 1; i < 32; i++)
        file_print(file, ", %u", engine_get(hart, i));
    file_print(file, "], \"other_set\": []}");
}

void finish(const char *reason, uint32_t code)
{
    board_close();
    dump();
    struct file file = file_open(outcome_path, "w");
    file_print(&file, "{\"reason\": \"%s\", \"code\": %u, \"line_open\": %s, ", reason, code,
               terminal_is_line_open() ? "true" : "false");
    if (*rule)
        file_print(&file, "\"refusal\": {\"rule\": \"%s\", \"core\": %d, \"pc\": %u}, ", rule,
                   culprit.core + 1, culprit.pc);
    file_print(&file, "\"cycles\": %" PRIu64 ", \"time_ns\": %" PRIu64 ", \"cores\": [\n",
               clock_count(&clk_sys), board_time());
    for (unsigned core = 0; core < CORES; core++) {
        print_core(&file, &harts[core]);
        file_print(&file, core + 1 < CORES ? ",\n" : "]}\n");
    }
    file_close(&file);
    if (host_signal == SIGPIPE)
        host_end_by_signal();
    exit(EXIT_SUCCESS);
}

void refuse(const char *format, ...)
{
    int length = 0;
    if (culprit.block)
        length = snprintf(rule, sizeof rule, "%s: ", register_name(culprit.block, culprit.offset));
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(rule + length, sizeof rule - (size_t)length, format, arguments);
    va_end(arguments);
    finish("refused", 0);
}
