/* The kernel: tasks, time, events, resources, semaphores, conditions and interrupts. */
#ifndef OS_KERNEL_SMARTOS_H
#define OS_KERNEL_SMARTOS_H

#include <kernel/base.h>
#include <kernel/clock.h>
#include <kernel/condition.h>
#include <kernel/event.h>
#include <kernel/interrupt.h>
#include <kernel/resource.h>
#include <kernel/run.h>
#include <kernel/semaphore.h>
#include <kernel/task.h>

#endif
