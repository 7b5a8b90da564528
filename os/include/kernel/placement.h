/* Globals that stay in shared RAM.
 *
 * The build puts an ordinary global that one core alone uses into that core's bank. These keep one
 * object out of the banks, such as a buffer whose address goes to other cores in messages. */
#ifndef OS_KERNEL_PLACEMENT_H
#define OS_KERNEL_PLACEMENT_H

#include <kernel/base.h>

/* Keeps one object in shared RAM: `OS_IN_SHARED_RAM static int x = 1;`. Its initial value takes its
 * size in ROM. */
#define OS_IN_SHARED_RAM OS_SECTION_(".data.os_shared" OS_UNIQUE_)

/* Keeps one object with no initialiser in shared RAM: `OS_ZEROED_IN_SHARED_RAM static int x[99];`.
 * It starts as zeros, and takes no ROM. */
#define OS_ZEROED_IN_SHARED_RAM OS_SECTION_(".bss.os_shared" OS_UNIQUE_)

#endif
