/* With -D OS_BOOT_INFO, each core prints its tasks, queues and stacks at boot. */
#ifndef OS_KERNEL_BOOT_INFO_H
#define OS_KERNEL_BOOT_INFO_H

#include <kernel/core.h>

void os_boot_print_info(const OsCore_t *core, const OsBank_t *bank);

#ifdef OS_BOOT_INFO
#define OS_PRINT_BOOT_INFO(core, bank) os_boot_print_info(core, bank)
#else
#define OS_PRINT_BOOT_INFO(core, bank) ((void)0)
#endif

#endif
