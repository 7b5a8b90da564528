"""The chip on FPGA boards: synthesis, bitstreams, the boot loader's host, and simulated boards."""
