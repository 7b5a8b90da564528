/* The generated headers work from assembly. */
#include <soc/map.h>
#include <soc/settings.h>

    .text
    .globl read_tag
read_tag:
    csrr a0, SOC_CSR_TAG
    addi a0, a0, OS_CORES - 4
    ret
