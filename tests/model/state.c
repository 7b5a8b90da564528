/* The fingerprint is a sum over lines of 64 bytes, so a step adds only the lines that it changed.
 */
#include "state.h"
#include "verdict.h"
#include <string.h>

enum { LINE = 64, LINES = STATE_MAX_BYTES / LINE, LOG_BYTES = 1 << 24 };

/* In the log, it follows the bytes that it describes. */
typedef struct {
    void *place;
    size_t bytes;
} Entry_t;

static char undo_log[LOG_BYTES];
static size_t logged;
static uint64_t fingerprint;

/* The lines that this step has touched, and where the log has their old bytes. */
static size_t touched[LINES], touched_count;
static const char *old_bytes[LINES];

static uint64_t hash_line(size_t line, const char *bytes)
{
    static const uint64_t salt[LINE / 8] = {
        0x6A09E667F3BCC909, 0xBB67AE8584CAA73B, 0x3C6EF372FE94F82B, 0xA54FF53A5F1D36F1,
        0x510E527FADE682D1, 0x9B05688C2B3E6C1F, 0x1F83D9ABFB41BD6B, 0x5BE0CD19137E2179};
    uint64_t words[LINE / 8], sum = 0;
    memcpy(words, bytes, LINE);
    for (size_t index = 0; index < LINE / 8; index += 2)
        sum += fold(words[index] ^ salt[index], words[index + 1] ^ salt[index + 1]);
    return mix(line, sum);
}

static inline const char *append(void *place, size_t bytes)
{
    Entry_t entry = {place, bytes};
    char *copy = undo_log + logged;
    logged += bytes + sizeof entry;
    require(logged <= LOG_BYTES, "a run is too long for the undo log");
    memcpy(copy, place, bytes);
    memcpy(copy + bytes, &entry, sizeof entry);
    return copy;
}

void state_keep(void *place, size_t bytes)
{
    append(place, bytes);
}

void state_touch(const void *place, size_t bytes)
{
    size_t offset = (const char *)place - state_start;
    for (size_t line = offset / LINE; line * LINE < offset + bytes; line++) {
        if (!old_bytes[line]) {
            old_bytes[line] = append(state_start + line * LINE, LINE);
            touched[touched_count++] = line;
        }
    }
}

Mark_t state_begin_step(void)
{
    Mark_t mark = {logged, fingerprint};
    state_touch(state_start, state_memory_start - state_start);
    return mark;
}

uint64_t state_end_step(void)
{
    while (touched_count) {
        size_t line = touched[--touched_count];
        const char *now = state_start + line * LINE;
        if (memcmp(now, old_bytes[line], LINE) != 0)
            fingerprint += hash_line(line, now) - hash_line(line, old_bytes[line]);
        old_bytes[line] = NULL;
    }
    return fingerprint;
}

void state_undo(Mark_t mark)
{
    while (logged > mark.logged) {
        Entry_t entry;
        memcpy(&entry, undo_log + logged - sizeof entry, sizeof entry);
        logged -= entry.bytes + sizeof entry;
        if (entry.bytes == LINE) /* the common size, which compiles to a few moves */
            memcpy(entry.place, undo_log + logged, LINE);
        else
            memcpy(entry.place, undo_log + logged, entry.bytes);
    }
    fingerprint = mark.fingerprint;
}

uint64_t state_checksum(void)
{
    uint64_t sum = 0;
    for (size_t line = 0; state_start + line * LINE < state_end; line++)
        sum += hash_line(line, state_start + line * LINE);
    return sum;
}
