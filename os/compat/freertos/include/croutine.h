/* There are no co-routines. Many programs include this header and use none. */
#ifndef CO_ROUTINE_H
#define CO_ROUTINE_H

#include "list.h"

typedef void *CoRoutineHandle_t;
typedef void (*crCOROUTINE_CODE)(CoRoutineHandle_t routine, UBaseType_t index);

BaseType_t xCoRoutineCreate(crCOROUTINE_CODE code, UBaseType_t priority, UBaseType_t index)
    OS_FREERTOS_REFUSED_("there are no co-routines: use a task");
void vCoRoutineSchedule(void) OS_FREERTOS_REFUSED_("there are no co-routines: use a task");

#endif
