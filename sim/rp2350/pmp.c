/* Hazard3's physical memory protection (data sheet 3.8.3): eight power-of-two regions of at least
 * 32 bytes, which bind machine mode if they are locked or named in pmpcfgm0. */
#include "hart.h"

enum { PMPCFG0 = 0x3a0, PMPADDR0 = 0x3b0, PMPCFGM0 = 0xbd0 };
enum { MODE = 0x18, NAPOT = 0x18, LOCKED = 0x80, ALL_PERMISSIONS = PMP_R | PMP_W | PMP_X };
enum { GRANULE_ONES = 3, ADDRESS_BITS = 0x3fffffff };

/* Regions 8 to 10 open the ROM and the peripherals to user mode. */
static const uint32_t fixed_addresses[] = {0x01ffffff, 0x13ffffff, 0x35ffffff, 0, 0, 0, 0, 0};
static const uint32_t fixed_configs[] = {0x001f1f1f, 0};

uint32_t pmp_read(const struct pmp *pmp, unsigned csr)
{
    unsigned index = csr % 16;
    if (csr == PMPCFGM0)
        return pmp->machine_mode;
    if (csr >= PMPADDR0 + PMP_REGIONS)
        return fixed_addresses[index - PMP_REGIONS];
    if (csr >= PMPADDR0)
        return pmp->config[index] & MODE ? pmp->address[index] | GRANULE_ONES
                                         : pmp->address[index] & ~7u;
    if (index >= PMP_REGIONS / 4)
        return fixed_configs[index % 2];
    uint32_t word = 0;
    for (unsigned i = 0; i < 4; i++)
        word |= (uint32_t)pmp->config[4 * index + i] << 8 * i;
    return word;
}

static void find_active(struct pmp *pmp)
{
    unsigned count = pmp->active_count = 0;
    for (unsigned region = 0; region < PMP_REGIONS; region++) {
        if (!(pmp->config[region] & MODE))
            continue;
        uint32_t address = pmp->address[region] | GRANULE_ONES;
        bool binds = pmp->config[region] & LOCKED || pmp->machine_mode & BIT(region);
        pmp->active[count].mask = ~(address ^ (address + 1)) << 2;
        pmp->active[count].base = address << 2 & pmp->active[count].mask;
        pmp->active[count++].allowed = binds ? pmp->config[region] : ALL_PERMISSIONS;
        if (binds)
            pmp->active_count = count;
    }
}

static void configure(struct pmp *pmp, unsigned region, uint8_t config)
{
    if (config & MODE && (config & MODE) != NAPOT)
        refuse("pmpcfg%u: region %u must be off or NAPOT: Hazard3 has no TOR or NA4 here",
               region / 4, region);
    if (region < PMP_REGIONS && !(pmp->config[region] & LOCKED))
        pmp->config[region] = config & (LOCKED | MODE | ALL_PERMISSIONS);
}

void pmp_write(struct pmp *pmp, unsigned csr, uint32_t value)
{
    unsigned index = csr % 16;
    if (csr == PMPCFGM0) {
        pmp->machine_mode = value & 0xffff;
    } else if (csr >= PMPADDR0 + PMP_REGIONS) {
        refuse("pmpaddr%u is fixed: only regions 0 to 7 can be set", index);
    } else if (csr >= PMPADDR0) {
        if (!(pmp->config[index] & LOCKED))
            pmp->address[index] = value & ADDRESS_BITS;
    } else {
        for (unsigned i = 0; i < 4; i++)
            configure(pmp, 4 * index + i, (uint8_t)(value >> 8 * i));
    }
    find_active(pmp);
}
