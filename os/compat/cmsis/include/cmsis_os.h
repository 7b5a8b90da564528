/* Generated projects include version 2 by this name, and expect FreeRTOS's headers with it. The
 * calls and macros of version 1 are not here, so each fails the build with its name. */
#ifndef CMSIS_OS_H_
#define CMSIS_OS_H_

#ifdef OS_API_FREERTOS
#include <FreeRTOS.h>
#include <task.h>
#endif

#include <cmsis_os2.h>

#endif
