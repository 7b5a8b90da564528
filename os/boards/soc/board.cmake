# The folder of os/arch and the files of os/drivers that this board uses.
set(SMARTOS_ARCH riscv)
set(SMARTOS_DRIVERS dma gpio led console_input console_output watchdog)
