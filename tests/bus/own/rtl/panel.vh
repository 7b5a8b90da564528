`define KEYS 4
