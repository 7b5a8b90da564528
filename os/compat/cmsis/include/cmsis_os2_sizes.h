/* How many bytes to give the CMSIS-RTOS2 layer in an attribute. All such memory is aligned to 4. */
#ifndef OS_CMSIS_OS2_SIZES_H
#define OS_CMSIS_OS2_SIZES_H

#include <soc/settings.h>

/* For `cb_mem`. */
#define OS_CMSIS_THREAD_CB_SIZE        (OS_FPU ? 480 : 320)
#define OS_CMSIS_TIMER_CB_SIZE         80
#define OS_CMSIS_EVENT_FLAGS_CB_SIZE   48
#define OS_CMSIS_MUTEX_CB_SIZE         64
#define OS_CMSIS_SEMAPHORE_CB_SIZE     48
#define OS_CMSIS_MEMORY_POOL_CB_SIZE   64
#define OS_CMSIS_MESSAGE_QUEUE_CB_SIZE 80

/* For `mp_mem`. */
#define OS_CMSIS_MEMORY_POOL_SIZE(count, size) ((count) * (((size) + 3) / 4 * 4))

/* For `mq_mem`. With only room for the messages, the other 6 bytes of each come from the heap. */
#define OS_CMSIS_MESSAGE_QUEUE_SIZE(count, size) ((count) * (((size) + 3) / 4 * 4 + 6))

#endif
