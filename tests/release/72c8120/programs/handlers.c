/* The application's own handlers replace the drivers', and the last of them faults. */
#include <drv/gpio.h>
#include <drv/uart.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>

static char from[4] = "dma", to[4];

/* Takes a frame of that many words, and keeps the compiler from shrinking it. */
#define FILL_STACK(words)  \
    uint32_t frame[words]; \
    frame[0] = 1;          \
    __asm__ volatile("" : : "r"(frame) : "memory")

OS_TASK(idler, 2, 64, 3);

OS_TASKENTRY(idler)
{
    selectInputEdges(0, 1);
    sleepUntil(FOREVER);
}

OS_IRQ_HANDLER(pins, 1, IRQ_GPIO)
{
    const unsigned fell = takeInputEdges(EDGE_FALLING);
    printfx("fell %x, rose %x\n", fell, takeInputEdges(EDGE_RISING));
    *SOC_DMA(SOURCE) = (uintptr_t)from;
    *SOC_DMA(TARGET) = (uintptr_t)to;
    *SOC_DMA(START) = sizeof from;
}

OS_IRQ_HANDLER(copied, 3, IRQ_DMA)
{
    *SOC_DMA(STATUS) = 0;
    printfx("%s\n", to);
    raiseInterrupt(4);
}

OS_IRQ_HANDLER(key, 2, IRQ_UART)
{
    char byte;
    if (uartReadUntil(&byte, 1, 0))
        *SOC_GPIO(LEDS) = byte;
}

OS_IRQ_HANDLER(deep, 4, IRQ_SOFTWARE)
{
    FILL_STACK(OS_HANDLER_STACK_WORDS - 64);
    __builtin_trap();
}

/* Leaves SPARE bytes beside the handler's stack, of which the kernel needs some. */
OS_ZEROED_ON_CORE(4) volatile char ballast[SOC_BANK_BYTES - 4 * OS_HANDLER_STACK_WORDS - SPARE];

OS_FAULT_HOOK(safe)
{
    FILL_STACK(400); /* of its 2 KiB */
    printfx("hook on core %d, LEDs %lx\n", getCoreId() + ballast[0], *SOC_GPIO(LEDS));
}
