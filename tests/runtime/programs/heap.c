/* Every way to allocate gives an aligned block of its own, and all of the heap comes back.
 * run: cflags="-fno-builtin"
 * run: cflags="-fno-builtin" board=qemu */
#define _DEFAULT_SOURCE
#include <assert.h>
#include <errno.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SLOTS = 12, ROUNDS = 250, SEED = 20, ROOM = 32768 };

OS_CREATE_SEMAPHORE(done, 0);

static bool is_filled(const unsigned char *block, size_t bytes, int value)
{
    return !bytes || (block[0] == value && !memcmp(block, block + 1, bytes - 1));
}

static void *allocate(size_t bytes)
{
    size_t alignment = (size_t)4 << rand() % 8;
    void *block = NULL;
    switch (rand() % 6) {
    case 0:
        block = aligned_alloc(alignment, bytes);
        break;
    case 1:
        block = memalign(alignment, bytes);
        break;
    case 2:
        assert(!posix_memalign(&block, alignment, bytes));
        break;
    case 3:
        block = calloc(bytes, 1);
        assert(is_filled(block, bytes, 0));
        return block;
    case 4:
        return realloc(NULL, bytes);
    default:
        return malloc(bytes);
    }
    assert((uintptr_t)block % alignment == 0);
    return block;
}

static void churn(void)
{
    unsigned char *blocks[SLOTS] = {0};
    size_t sizes[SLOTS] = {0};
    srand(SEED + getCoreId());
    for (int round = 0; round < ROUNDS; round++) {
        int slot = rand() % SLOTS, value = getCoreId() * SLOTS + slot;
        size_t bytes = 1 + rand() % 100;
        assert(is_filled(blocks[slot], sizes[slot], value));
        if (blocks[slot] && rand() % 2) {
            blocks[slot] = realloc(blocks[slot], bytes);
            assert(is_filled(blocks[slot], bytes < sizes[slot] ? bytes : sizes[slot], value));
        } else {
            free(blocks[slot]);
            blocks[slot] = allocate(bytes);
        }
        assert(blocks[slot] && (uintptr_t)blocks[slot] % _Alignof(max_align_t) == 0);
        sizes[slot] = malloc_usable_size(blocks[slot]);
        assert(sizes[slot] >= bytes && sizes[slot] < bytes + 16);
        memset(blocks[slot], value, sizes[slot]);
    }
    for (int slot = 0; slot < SLOTS; slot++)
        free(blocks[slot]);
}

#define FAILS(call, error) (errno = 0, !(call) && errno == (error))

static void check_refusals(void)
{
    void *block = malloc(8), *same = block;
    for (volatile size_t bytes = SIZE_MAX; bytes > SIZE_MAX - 80; bytes--) {
        assert(FAILS(malloc(bytes), ENOMEM) && FAILS(realloc(block, bytes), ENOMEM));
        assert(FAILS(aligned_alloc(64, bytes), ENOMEM));
    }
    volatile size_t half = SIZE_MAX / 2 + 1, odd = 24;
    assert(FAILS(malloc(half), ENOMEM) && FAILS(malloc(half - 64), ENOMEM));
    assert(FAILS(calloc(half, 2), ENOMEM) && FAILS(aligned_alloc(half, half), ENOMEM));
    assert(FAILS(aligned_alloc(odd, 24), EINVAL));
    assert(posix_memalign(&same, 2, 8) == EINVAL && posix_memalign(&same, odd, 8) == EINVAL);
    assert(posix_memalign(&same, 8, half) == ENOMEM && same == block);
    free(block);
}

/* With no room for a copy, a block still grows: into a free neighbour, and at the heap's end. */
static void check_growth_in_place(void)
{
    size_t room = ROOM - 80;
    const size_t sizes[] = {room, room / 2 + 64, room - 256};
    char *block = malloc(room / 2 + 64);
    volatile uintptr_t address = (uintptr_t)block;
    for (size_t step = 0; step < 3; step++) {
        block = realloc(block, sizes[step]);
        assert(block && (uintptr_t)block == address && (step || FAILS(malloc(96), ENOMEM)));
    }
    free(block);
}

/* Clearing all of shared RAM would take long, so the heap gets only its end. */
OS_STARTUP(shrink)
{
    extern char __heap_start[], __heap_end[];
    sbrk(__heap_end - __heap_start - ROOM);

    /* The application may move the heap's end too, and by any amount. */
    char *before = malloc(1), *own = sbrk(3), *beyond = malloc(1);
    assert(before < own && beyond >= own + 3 && (uintptr_t)beyond % _Alignof(max_align_t) == 0);
    free(beyond);
    free(before);
    printfx("seed %d\n", SEED);
}

OS_TASK_EACH_CORE(user, 256, 5);

OS_TASKENTRY(user)
{
    churn();
    giveSemaphore(&semaphore_done);
    if (getCoreId() != 1)
        return;
    for (int core = 1; core <= OS_CORES; core++)
        takeSemaphore(&semaphore_done);
    check_refusals();
    struct mallinfo heap = mallinfo();
    assert(heap.arena > 0 && heap.uordblks == 0 && heap.fordblks == heap.arena);
    assert(heap.ordblks == 2); /* on each side of what start-up took */

    check_growth_in_place();
}
