/* The core's count of cycles, which nothing is moved across. */
#pragma once

#include <stdint.h>

static inline uint32_t cycles(void)
{
    uint32_t count;
    __asm__ volatile("rdcycle %0" : "=r"(count)::"memory");
    return count;
}
