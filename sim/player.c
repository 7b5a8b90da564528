#include "player.h"

#include "chip.h"

struct player player_open(const char *path)
{
    struct player player = {.file = file_open(path, "rb")};
    player_advance(&player);
    return player;
}

void player_advance(struct player *player)
{
    uint64_t record[2] = {NEVER, 0};
    if (player->file.stream)
        file_read(&player->file, record, sizeof record);
    player->pins = player->next_pins;
    player->next_change = chip_cycle_at(record[0]);
    player->next_pins = record[1];
}
