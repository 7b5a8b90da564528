/* Added to the host's linker script: gathers all that a step may change. See state.h. */
SECTIONS
{
    .state : ALIGN(64)
    {
        state_start = .;
        *(.state.model)
        . = ALIGN(64);
        state_memory_start = .;
        *(.state.memory)
        *os_*.o(.data .data.* .bss .bss.* .os_ipc.*)
        . = ALIGN(64);
        state_end = .;
    }
}
INSERT AFTER .data;
