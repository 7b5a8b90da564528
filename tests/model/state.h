/* The state of the search: its fingerprint, and the log that takes a step back.
 *
 * The state is one stretch of memory: the model's own variables, then the modelled RAM, which
 * holds the kernel's variables too. A step costs what it changes, not what there is. */
#ifndef MODEL_STATE_H
#define MODEL_STATE_H

#include <stddef.h>
#include <stdint.h>

/* A variable of the model, which any step may change without saying so. */
#define IN_MODEL __attribute__((section(".state.model")))

/* A variable in the modelled RAM. A change needs `state_touch`. */
#define IN_MEMORY __attribute__((section(".state.memory")))

enum { STATE_MAX_BYTES = 1 << 15 };
extern char state_start[], state_memory_start[], state_end[];

typedef struct {
    size_t logged;
    uint64_t fingerprint;
} Mark_t;

/* A step runs between these two. The second returns the new state's fingerprint. */
Mark_t state_begin_step(void);
uint64_t state_end_step(void);

/* Before a change to the modelled RAM. */
void state_touch(const void *place, size_t bytes);

/* Before a change to memory outside the state, which is then restored but not fingerprinted. */
void state_keep(void *place, size_t bytes);

void state_undo(Mark_t mark);

/* Of the whole state, from scratch. */
uint64_t state_checksum(void);

static inline uint64_t fold(uint64_t one, uint64_t other)
{
    unsigned __int128 product = (unsigned __int128)one * other;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static inline uint64_t mix(uint64_t hash, uint64_t value)
{
    return fold(fold(hash ^ 0x243F6A8885A308D3, 0x9E3779B97F4A7C15) ^ value, 0xD1342543DE82EF95);
}

#endif
