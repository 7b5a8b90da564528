/* A model of the Raspberry Pi Pico 2, with its RISC-V cores: see docs/internals/pico2-model.md.
 * tools/smartos/run/pico2.py supplies the options. */
#include "board.h"
#include "bus.h"
#include "engine.h"
#include "sim/common/arguments.h"
#include "sim/common/files.h"
#include "sim/common/host.h"
#include "sim/random.h"

#include <string.h>

static void power_on(uint64_t seed)
{
    for (size_t at = 0; at < SRAM_BYTES; at += sizeof(uint64_t)) {
        uint64_t noise = random_at(seed, RANDOM_RAM, at);
        memcpy(sram + at, &noise, sizeof noise);
    }
    for (unsigned i = 0; i < CORES * 32; i++)
        engine_set(&harts[i / 32], i % 32, (uint32_t)random_at(seed, RANDOM_REGISTERS, i));
    is_stepping_a2 = seed % 2;
    blocks_create();
    psm_reset_chip(true);
}

int main(int argc, char **argv)
{
    const char *uf2 = NULL, *outcome = NULL, *dump = NULL;
    uint64_t seed = 0, baud = 115200;
    bool jitters = false, runs_past_stuck = false;
    struct board_options board = {.until = UINT64_MAX};
    const struct choice choices[] = {
        {"--uf2", .path = &uf2},
        {"--outcome", .path = &outcome},
        {"--dump", .path = &dump},
        {"--seed", .number = &seed},
        {"--until", .number = &board.until},
        {"--baud", .number = &baud},
        {"--jitter", .flag = &jitters},
        {"--past-stuck", .flag = &runs_past_stuck},
        {"--leds", .path = &board.leds},
        {"--inputs", .path = &board.inputs},
        {"--pin-outputs", .path = &board.pin_outputs},
        {"--pin-inputs", .path = &board.pin_inputs},
        {"--analog", .path = &board.analog},
        {"--driven", .number = &board.driven},
        {"--led-word", .number = &board.led_word},
        {"--gpio-log", .path = &board.gpio_log},
        {"--gpio-input", .path = &board.gpio_input},
        {"--pin-log", .path = &board.pin_log},
        {"--pin-input", .path = &board.pin_input},
        {"--pin-names", .path = &board.pin_names},
        {"--models", .path = &board.models},
        {"--models-library", .path = &board.models_library},
        {0},
    };
    arguments_parse(argc, argv, choices);
    if (!uf2 || !outcome || !dump || !baud)
        fail("--uf2, --outcome and --dump are needed; `smartos run --board pico2` supplies them");
    host_catch_signals();
    terminal_open(host_claim_stdout(), (unsigned)baud);
    ending_name_files(outcome, dump);
    engine_create();
    board_open(&board);
    uf2_load(uf2);
    power_on(seed);
    schedule_run(seed, jitters, runs_past_stuck);
}
