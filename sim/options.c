#include "options.h"

#include "chip.h"
#include "files.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct choice {
    const char *name;
    const char **path;
    uint64_t *number;
    bool *flag;
};

static uint64_t parse_number(const char *name, const char *text)
{
    char *end;
    errno = 0;
    uint64_t value = strtoull(text, &end, 0);
    if (!isdigit((unsigned char)*text) || *end || errno)
        fail("%s needs a whole number below 2^64, not '%s'", name, text);
    return value;
}

struct options options_parse(int argc, char **argv)
{
    struct options options = {.entry = SOC_ROM_BASE};
    options.tohost = options.until = options.jtag = options.wave_until = NEVER;
    const struct choice choices[] = {
        {"--image", .path = &options.image},
        {"--outcome", .path = &options.outcome},
        {"--dump", .path = &options.dump},
        {"--gpio-log", .path = &options.gpio_log},
        {"--gpio-input", .path = &options.gpio_input},
        {"--pin-log", .path = &options.pin_log},
        {"--pin-input", .path = &options.pin_input},
        {"--pin-names", .path = &options.pin_names},
        {"--bus-log", .path = &options.bus_log},
        {"--retire-log", .path = &options.retire_log},
        {"--watch", .path = &options.watch},
        {"--events", .path = &options.events},
        {"--wave", .path = &options.wave},
        {"--wave-from", .number = &options.wave_from},
        {"--wave-until", .number = &options.wave_until},
        {"--entry", .number = &options.entry},
        {"--seed", .number = &options.seed},
        {"--tohost", .number = &options.tohost},
        {"--until", .number = &options.until},
        {"--jtag", .number = &options.jtag},
        {"--past-stuck", .flag = &options.past_stuck},
        {"--no-jump", .flag = &options.no_jump},
        {"--jitter", .flag = &options.jitter},
        {0},
    };

    for (int i = 1; i < argc; i++) {
        const struct choice *choice = choices;
        while (choice->name && strcmp(choice->name, argv[i]) != 0)
            choice++;
        if (!choice->name)
            fail("unknown option %s", argv[i]);
        if (choice->flag)
            *choice->flag = true;
        else if (++i == argc)
            fail("%s needs a value", choice->name);
        else if (choice->path)
            *choice->path = argv[i];
        else if (choice->number)
            *choice->number = parse_number(choice->name, argv[i]);
    }
    if (!options.image || !options.outcome)
        fail("--image and --outcome are needed; `smartos run` supplies them");
    return options;
}
