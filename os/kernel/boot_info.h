/* With -D OS_BOOT_INFO, each core prints its tasks, queues and stacks at boot. */
#ifndef OS_KERNEL_BOOT_INFO_H
#define OS_KERNEL_BOOT_INFO_H

#include <kernel/core.h>

void os_boot_info(const OsCore_t *core, const OsBank_t *bank);

#ifdef OS_BOOT_INFO
#define os_print_boot_info(core, bank) os_boot_info(core, bank)
#else
#define os_print_boot_info(core, bank) ((void)0)
#endif

#endif
