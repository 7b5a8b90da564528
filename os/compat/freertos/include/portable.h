/* The heap of FreeRTOS. An application may bring its own, such as FreeRTOS's heap_4. */
#ifndef PORTABLE_H
#define PORTABLE_H

#include "portmacro.h"

typedef struct HeapRegion {
    uint8_t *pucStartAddress;
    size_t xSizeInBytes;
} HeapRegion_t;

typedef struct xHeapStats {
    size_t xAvailableHeapSpaceInBytes;
    size_t xSizeOfLargestFreeBlockInBytes;
    size_t xSizeOfSmallestFreeBlockInBytes;
    size_t xNumberOfFreeBlocks;
    size_t xMinimumEverFreeBytesRemaining;
    size_t xNumberOfSuccessfulAllocations;
    size_t xNumberOfSuccessfulFrees;
} HeapStats_t;

OS_FREERTOS_BEGIN_

void *pvPortMalloc(size_t bytes);
void *pvPortCalloc(size_t count, size_t bytes);
void vPortFree(void *block);
size_t xPortGetFreeHeapSize(void);
size_t xPortGetMinimumEverFreeHeapSize(void);
void xPortResetHeapMinimumEverFreeHeapSize(void);
void vPortGetHeapStats(HeapStats_t *stats);

/* Adds to the heap. The list ends with a region of 0 bytes. */
void vPortDefineHeapRegions(const HeapRegion_t *regions);

void vApplicationMallocFailedHook(void);

OS_FREERTOS_END_

#endif
