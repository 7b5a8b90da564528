#include "outcome.h"

#include "sim/common/chip.h"
#include "sim/common/files.h"
#include "sim/common/model.h"
#include "sim/devices/console.h"

#include <inttypes.h>

static const char *const names[] = {
    [EXITED] = "exit",      [FAULTED] = "fault", [WROTE_TOHOST] = "tohost",
    [OUT_OF_TIME] = "time", [STUCK] = "stuck",   [INTERRUPTED] = "interrupted",
};

static void print_set(struct file *file, const char *key, uint32_t first, const uint32_t *registers)
{
    file_print(file, ", \"%s\": [%u", key, first);
    for (unsigned i = 1; i < REGISTERS; i++)
        file_print(file, ", %u", registers[i]);
    file_print(file, "]");
}

static void print_core(struct file *file, const struct core *core)
{
    file_print(file, "{\"pc\": %u, \"asleep\": %s, \"instructions\": %" PRIu64, core->pc,
               core->asleep ? "true" : "false", core->instructions);
    const uint32_t *sets[] = {core->registers, core->registers + REGISTERS};
    print_set(file, "regs", sets[core->in_shadow_set][0], sets[core->in_shadow_set]);
    print_set(file, "other_set", core->interrupted_pc, sets[!core->in_shadow_set]);
    file_print(file, "}");
}

void outcome_write(const char *path, enum reason reason, uint32_t code)
{
    model_report();
    struct file file = file_open(path, "w");
    file_print(&file, "{\"reason\": \"%s\", \"code\": %u, ", names[reason], code);
    file_print(&file, "\"line_open\": %s, ", console_is_line_open() ? "true" : "false");
    file_print(&file, "\"cycles\": %" PRIu64 ", \"time_ns\": %" PRIu64 ", \"cores\": [", chip.cycle,
               chip_time_of(chip.cycle));
    for (unsigned i = 0; i < chip.cores; i++) {
        file_print(&file, "%s\n", i ? "," : "");
        print_core(&file, &chip.core[i]);
    }
    file_print(&file, "]}\n");
    file_close(&file);
}
