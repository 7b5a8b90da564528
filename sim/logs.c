#include "logs.h"

#include "Vsim_top__Dpi.h"
#include "chip.h"
#include "files.h"
#include "model.h"

#include <inttypes.h>

struct retirement {
    uint64_t cycle;
    uint32_t pc, value;
    uint8_t core, rd, trap, padding[5];
};

static struct file bus_log, retire_log;

unsigned logs_open(const char *bus_path, const char *retire_path)
{
    bus_log = file_open(bus_path, "w");
    retire_log = file_open(retire_path, "wb");
    if (bus_path)
        file_print(&bus_log, "cycle,core,port,cyc,stb,we,lock,tag,adr,stall,ack,err\n");
    return (bus_path ? PROBE_BUS : 0) | (retire_path ? PROBE_RETIRE : 0);
}

void logs_close(void)
{
    file_close(&bus_log);
    file_close(&retire_log);
}

void sim_saw_retire(unsigned core, unsigned pc, unsigned value, unsigned rd, unsigned trap)
{
    struct retirement record = {chip.cycle, pc, rd || trap ? value : 0, core + 1, rd, trap, {0}};
    file_write(&retire_log, &record, sizeof record);
}

void sim_saw_tag(unsigned core, unsigned tag)
{
    file_print(&bus_log, "%" PRIu64 ",%u,tag,0,0,0,0,%u,0x00000000,0,0,0\n", chip.cycle, core + 1,
               tag);
}

void sim_saw_bus(unsigned core, svBit is_fetch, unsigned signals, unsigned tag, unsigned address)
{
    file_print(&bus_log, "%" PRIu64 ",%u,%s,1,%u,%u,%u,%u,0x%08x,%u,%u,%u\n", chip.cycle, core + 1,
               is_fetch ? "fetch" : "data", signals >> 5 & 1, signals >> 4 & 1, signals >> 3 & 1,
               tag, address, signals >> 2 & 1, signals >> 1 & 1, signals & 1);
}
