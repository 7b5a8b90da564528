/* The chip's registers and CSRs, for test programs that run without the kernel. */
#pragma once

#include <soc/map.h>
#include <stdint.h>

#define WORD(address) (*(volatile uint32_t *)(uintptr_t)(address))
#define BYTE(address) (*(volatile uint8_t *)(uintptr_t)(address))
#define UART(name)    BYTE(SOC_UART_BASE + SOC_UART_##name)
#define GPIO(name)    WORD(SOC_GPIO_BASE + SOC_GPIO_##name)
#define SYSCTL(name)  WORD(SOC_SYSCTL_BASE + SOC_SYSCTL_##name)
#define DMA(name)     WORD(SOC_DMA_BASE + SOC_DMA_##name)

#define CSR(name)                                                    \
    ({                                                               \
        uint32_t value;                                              \
        __asm__ volatile("csrr %0, " #name : "=r"(value)::"memory"); \
        value;                                                       \
    })
