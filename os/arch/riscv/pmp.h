/* Physical memory protection, for boards that have it. */
#ifndef OS_ARCH_RISCV_PMP_H
#define OS_ARCH_RISCV_PMP_H

#include <arch/port.h>

enum { ARCH_REGIONS = 4 };

/* Locked, which makes an entry bind machine mode too, and bounded by the entry before it. */
enum { ARCH_NO_ACCESS = 0x88, ARCH_READ_AND_RUN = 0x8D };

typedef struct {
    uintptr_t start, end;
    uint32_t access;
} ArchRegion_t;

/* Holds for this core until reset. */
ARCH_INLINE void arch_protect(const ArchRegion_t regions[ARCH_REGIONS])
{
    CSR_WRITE(pmpaddr0, regions[0].start / 4);
    CSR_WRITE(pmpaddr1, regions[0].end / 4);
    CSR_WRITE(pmpaddr2, regions[1].start / 4);
    CSR_WRITE(pmpaddr3, regions[1].end / 4);
    CSR_WRITE(pmpaddr4, regions[2].start / 4);
    CSR_WRITE(pmpaddr5, regions[2].end / 4);
    CSR_WRITE(pmpaddr6, regions[3].start / 4);
    CSR_WRITE(pmpaddr7, regions[3].end / 4);
    CSR_WRITE(pmpcfg0, regions[0].access << 8 | regions[1].access << 24);
    CSR_WRITE(pmpcfg1, regions[2].access << 8 | regions[3].access << 24);
}

#endif
