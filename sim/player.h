/* Plays a file of changes to some pins: pairs of 64-bit numbers, a time and the pins from then. */
#pragma once

#include "files.h"

#include <stdint.h>

struct player {
    struct file file;
    uint64_t pins, next_pins;
    uint64_t next_change; /* a cycle, or NEVER */
};

/* With a null path, the pins stay 0. */
struct player player_open(const char *path);

void player_advance(struct player *player);

/* The pins in this cycle. Cycles must not go back. */
static inline uint64_t player_pins(struct player *player, uint64_t cycle)
{
    while (player->next_change <= cycle)
        player_advance(player);
    return player->pins;
}
