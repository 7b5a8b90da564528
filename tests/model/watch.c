/* Trails, and the hooks that `-fsanitize=thread` makes the kernel's code call. */
#include "watch.h"
#include "fiber.h"
#include "machine.h"
#include "state.h"
#include "verdict.h"

enum { WORDS = STATE_MAX_BYTES / 8, MAX_ACCESSES = 1 << 18, MAX_PER_STEP = 4096, MAX_FREED = 4 };

/* Some bytes of one word, as masks. A write counts as a read too. */
typedef struct {
    uint16_t word;
    uint8_t read, written;
    const void *code;
} Access_t;

typedef struct {
    uint32_t first, end;
} Trail_t;

/* The trails' accesses pile up along the run that is being explored. */
static Access_t accesses[MAX_ACCESSES];
static struct {
    Trail_t trails[MAX_FIBERS];
    uint32_t count;
} kept;
static IN_MODEL uint64_t trail_hashes[MAX_FIBERS];
static IN_MODEL struct {
    const char *start, *end;
} freed[MAX_FREED];

/* During a step: the union of all trails, and where the step's own accesses begin. */
static uint8_t on_trail_read[WORDS], on_trail_written[WORDS];
static uint32_t step_first, masked_end, step_accesses;
static bool tolerated[STATE_MAX_BYTES], demoted[STATE_MAX_BYTES];

static void paint(bool on)
{
    for (const Trail_t *trail = kept.trails; trail < kept.trails + MAX_FIBERS; trail++) {
        for (const Access_t *each = accesses + trail->first; each < accesses + trail->end; each++) {
            on_trail_read[each->word] = on ? on_trail_read[each->word] | each->read : 0;
            on_trail_written[each->word] = on ? on_trail_written[each->word] | each->written : 0;
        }
    }
}

static void set_trail(unsigned trail, uint32_t first, uint32_t end)
{
    if (first == end && kept.trails[trail].first == kept.trails[trail].end)
        return;
    state_keep(&kept.trails[trail], sizeof(Trail_t));
    kept.trails[trail] = (Trail_t){first, end};
    trail_hashes[trail] = 0;
    for (const Access_t *each = accesses + first; each < accesses + end; each++)
        trail_hashes[trail] += mix(0, (uint64_t)each->word << 16 | each->read << 8 | each->written);
}

void watch_drop_trail(unsigned trail)
{
    set_trail(trail, 0, 0);
}

void watch_begin_step(void)
{
    state_keep(&kept.count, sizeof kept.count);
    require(kept.count + MAX_PER_STEP <= MAX_ACCESSES, "a run is too long for its trails");
    step_first = masked_end = kept.count;
    step_accesses = 0;
    paint(true);
}

/* To mask is a point, so a step's masked accesses come before its unmasked ones. */
void watch_end_step(unsigned core_trail, unsigned task_trail)
{
    paint(false);
    set_trail(core_trail, step_first, masked_end);
    if (masked_end != kept.count)
        set_trail(task_trail, masked_end, kept.count);
}

static bool conflicts(const Access_t *access, uint8_t read, uint8_t written)
{
    return access->read & written || access->written & read;
}

static __attribute__((noreturn)) void report_race(const Access_t *access)
{
    const void *other = NULL;
    for (const Trail_t *trail = kept.trails; trail < kept.trails + MAX_FIBERS; trail++) {
        for (const Access_t *each = accesses + trail->first; each < accesses + trail->end; each++) {
            if (each->word == access->word && conflicts(access, each->read, each->written))
                other = each->code;
        }
    }
    if (access->code)
        fail("a data race between %p and %p", other, access->code);
    fail("a data race between %p and the last step", other);
}

bool watch_is_freed(const void *place)
{
    for (size_t index = 0; index < MAX_FREED; index++) {
        if ((const char *)place >= freed[index].start && (const char *)place < freed[index].end)
            return true;
    }
    return false;
}

/* An atomic access has no `code`. */
static void watch_in_word(const char *place, size_t bytes, bool writes, const void *code)
{
    uint8_t mask = ((1U << bytes) - 1) << (uintptr_t)place % 8;
    Access_t access = {(place - state_start) / 8, mask, writes ? mask : 0, code};
    require(!watch_is_dead_local(place), "a use of a local after its function has returned");
    require(!watch_is_freed(place), "a use after free");
    if (conflicts(&access, on_trail_read[access.word], on_trail_written[access.word]))
        report_race(&access);
    require(++step_accesses < MAX_PER_STEP, "an endless loop");
    if (code) {
        accesses[kept.count++] = access;
        if (machine_core->masked)
            masked_end = kept.count;
    }
    machine_has_acted = true;
    if (writes) {
        state_touch(place, bytes);
    } else {
        uint64_t word;
        memcpy(&word, state_start + 8 * (size_t)access.word, sizeof word);
        fiber_learn(word >> (uintptr_t)place % 8 * 8 << (64 - 8 * bytes));
    }
}

static void watch(const char *place, size_t bytes, bool writes, const void *code)
{
    if (place < state_memory_start || place >= state_end) {
        extern const char __executable_start[];
        bool constant = place >= __executable_start && place < state_start;
        require(!bytes || (constant && !writes), "an access outside the modelled RAM at %p", code);
        return;
    }
    if (code && bytes <= 8 && tolerated[place - state_start]) {
        machine_point((Point_t){.kind = AT_ACCESS, .site = "a field that may race"});
        code = NULL;
    }
    while (bytes) {
        size_t room = 8 - (uintptr_t)place % 8, part = bytes < room ? bytes : room;
        watch_in_word(place, part, writes, code);
        place += part;
        bytes -= part;
    }
}

#define CALLER ((const char *)__builtin_return_address(0) - 1)

void watch_plain(const void *place, size_t bytes, bool writes)
{
    watch(place, bytes, writes, CALLER);
}

void watch_atomic(const void *place, size_t bytes, bool writes)
{
    watch(place, bytes, writes, NULL);
}

void watch_free(const void *place, size_t bytes)
{
    watch(place, bytes, true, CALLER);
    size_t index = 0;
    while (freed[index].start)
        require(++index < MAX_FREED, "a scenario may free %d objects", MAX_FREED);
    freed[index].start = place;
    freed[index].end = (const char *)place + bytes;
}

void watch_tolerate(const void *field)
{
    tolerated[(const char *)field - state_start] = true;
}

void watch_demote(const void *field)
{
    demoted[(const char *)field - state_start] = true;
}

bool watch_is_demoted(const void *field)
{
    size_t offset = (uintptr_t)field - (uintptr_t)state_start;
    return offset < STATE_MAX_BYTES && demoted[offset];
}

void *watched_memcpy(void *to, const void *from, size_t bytes)
{
    watch(from, bytes, false, CALLER);
    watch(to, bytes, true, CALLER);
    return memcpy(to, from, bytes);
}

void *watched_memset(void *to, int value, size_t bytes)
{
    watch(to, bytes, true, CALLER);
    return memset(to, value, bytes);
}

#define HOOKS(bytes)                            \
    void __tsan_read##bytes(const void *place)  \
    {                                           \
        watch(place, bytes, false, CALLER);     \
    }                                           \
    void __tsan_write##bytes(const void *place) \
    {                                           \
        watch(place, bytes, true, CALLER);      \
    }
HOOKS(1)
HOOKS(2)
HOOKS(4)
HOOKS(8)
HOOKS(16)

void __tsan_read_range(const void *place, size_t bytes)
{
    watch(place, bytes, false, CALLER);
}

void __tsan_write_range(const void *place, size_t bytes)
{
    watch(place, bytes, true, CALLER);
}

void __tsan_init(void)
{
}
