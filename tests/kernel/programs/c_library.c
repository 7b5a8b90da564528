/* The C library from all cores at once: the heap, per-task state, and atomics of every width.
 * run:
 * run: board=qemu */
#include "check.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ROUNDS = ON_QEMU ? 500 : 12, TASKS = 2 * OS_CORES };

OS_TASK_EACH_CORE(one, 256, 10);
OS_TASK_EACH_CORE(other, 256, 10);

typedef struct {
    int a, b, c;
} Triple_t;

static _Thread_local int initialised = 42, zero;
static _Thread_local _Alignas(32) char aligned;
static _Alignas(4) _Atomic uint8_t bytes[2];
static _Atomic uint16_t half;
static _Atomic uint64_t wide = 0xFFFFFFF0;
static _Atomic Triple_t triple;
static atomic_int tickets, done;

static void count(void)
{
    bytes[0]++;
    bytes[1] -= 1;
    atomic_fetch_add(&half, 3);
    wide++;
    Triple_t seen = triple;
    while (
        !atomic_compare_exchange_weak(&triple, &seen, ((Triple_t){seen.a + 1, seen.b, seen.c - 1})))
        ;
}

static void work(void)
{
    int id = ++tickets;
    assert(initialised == 42 && zero == 0 && errno == 0 && (uintptr_t)&aligned % 32 == 0);
    initialised = zero = errno = id;
    char words[] = "a b", *first = strtok(words, " ");
    for (int round = 0; round < ROUNDS; round++) {
        size_t size = 1 + (round * 13 + id * 7) % 40;
        char *block = malloc(size);
        memset(block, id, size);
        yield();
        block = realloc(block, 2 * size); /* NOLINT(bugprone-suspicious-realloc-usage) */
        assert(block[0] == id && block[size - 1] == id);
        free(block);
        count();
    }
    assert(initialised == id && zero == id && errno == id && strtok(NULL, " ") == first + 2);
    if (++done < TASKS)
        return;
    int total = TASKS * ROUNDS;
    Triple_t last = triple;
    assert(bytes[0] == (uint8_t)total && bytes[1] == (uint8_t)-total && half == 3 * total);
    assert(wide == 0xFFFFFFF0ULL + total && last.a == total && last.c == -total);
    assert(atomic_exchange(&wide, 1) > UINT32_MAX && atomic_fetch_or(&half, 0xFFFF) == 3 * total);
    assert(!malloc(SOC_SHARED_RAM_BYTES) && errno == ENOMEM && time(NULL) < 100 && clock() > 0);
    static atomic_flag flag;
    static atomic_bool truth;
    assert(!atomic_flag_test_and_set(&flag) && atomic_flag_test_and_set(&flag));
    atomic_flag_clear(&flag);
    half = 1;
    wide = 1;
    truth = true;
    assert(atomic_exchange(&truth, false) && half == 1 && wide == 1 && !atomic_is_lock_free(&wide));
    exit(0);
}

static void farewell(void)
{
    printf("%.2f at exit\n", 1.5);
}

/*
 * prints: start-up may print
 * prints: 1.50 at exit */
OS_STARTUP(prepare)
{
    puts("start-up may print");
    atexit(farewell);
}

OS_TASKENTRY(one)
{
    work();
}

OS_TASKENTRY(other)
{
    work();
}
