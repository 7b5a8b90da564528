# The folder of os/arch and the files of os/drivers that this board uses, and the folder that has
# the drivers of its `[[peripheral]]` types.
set(SMARTOS_ARCH riscv)
set(SMARTOS_DRIVERS dma gpio led console_input console_output watchdog rp2350/pins)
set(SMARTOS_DEVICE_DRIVERS rp2350)
