#define HANDLER_RETURNS

    .globl every_instruction, last
every_instruction:
    mv t0, ra
#include "core/every_instruction.inc"
last:
    jr t0
