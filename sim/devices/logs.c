#include "logs.h"

#include "Vsim_top__Dpi.h"
#include "sim/common/device.h"
#include "sim/common/files.h"

#include <inttypes.h>

struct record {
    uint64_t cycle;
    uint32_t pc, value;
    uint8_t core, rd, trap, in_shadow_set, padding[4];
};

static struct file bus_log, retire_log;

static void retire(struct device *self, const struct retirement *what)
{
    (void)self;
    struct record record = {chip.cycle, what->pc,   what->value,         what->core + 1,
                            what->rd,   what->kind, what->in_shadow_set, {0}};
    file_write(&retire_log, &record, sizeof record);
}

static void close_retire_log(struct device *self)
{
    (void)self;
    file_close(&retire_log);
}

void retire_log_attach(const char *path)
{
    static struct device device = {.retire = retire, .close = close_retire_log};
    retire_log = file_open(path, "wb");
    device_attach(&device);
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

static void close_bus_log(struct device *self)
{
    (void)self;
    file_close(&bus_log);
}

void bus_log_attach(const char *path)
{
    static struct device device = {.probes = PROBE_BUS, .close = close_bus_log};
    bus_log = file_open(path, "w");
    file_print(&bus_log, "cycle,core,port,cyc,stb,we,lock,tag,adr,stall,ack,err\n");
    device_attach(&device);
}
