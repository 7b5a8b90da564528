#include "workloads.h"

#include <stddef.h>

enum { INPUT_BYTES = 4 * INPUT_WORDS };

static uint32_t fold(uint32_t sum, uint32_t value)
{
    return sum * 31 + value;
}

/* Shifts and logic: CRC-32, a bit at a time. */
uint32_t crc32(uint32_t *input)
{
    const uint8_t *bytes = (const uint8_t *)input;
    uint32_t crc = UINT32_MAX;
    for (int i = 0; i < INPUT_BYTES; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (0xEDB88320 & -(crc & 1));
    }
    return ~crc;
}

/* Loads, stores and branches on what was just loaded: an insertion sort. */
uint32_t sort(uint32_t *input)
{
    for (int i = 1; i < INPUT_WORDS; i++) {
        uint32_t value = input[i];
        int place = i;
        for (; place > 0 && input[place - 1] > value; place--)
            input[place] = input[place - 1];
        input[place] = value;
    }
    uint32_t sum = 0;
    for (int i = 0; i < INPUT_WORDS; i++)
        sum = fold(sum, input[i]);
    return sum;
}

/* Multiply and add: the square of a 16 x 16 matrix. */
uint32_t matrix(uint32_t *input)
{
    enum { SIDE = 16 };
    uint32_t sum = 0;
    for (int row = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++) {
            uint32_t element = 0;
            for (int k = 0; k < SIDE; k++)
                element += input[row * SIDE + k] * input[k * SIDE + column];
            sum = fold(sum, element);
        }
    }
    return sum;
}

/* 64-bit products: a fixed-point FIR filter, whose taps are the first words of the input. */
uint32_t filter(uint32_t *input)
{
    enum { TAPS = 16 };
    const int32_t *taps = (const int32_t *)input, *samples = taps + TAPS;
    uint32_t sum = 0;
    for (int i = 0; i < INPUT_WORDS - 2 * TAPS; i++) {
        uint64_t output = 0;
        for (int k = 0; k < TAPS; k++)
            output += (uint64_t)((int64_t)taps[k] * samples[i + k]);
        sum = fold(sum, (uint32_t)(output >> 31));
    }
    return sum;
}

/* Branches that no rule predicts: splits bytes into frames of a start mark, a length and a body. */
uint32_t frames(uint32_t *input)
{
    enum { HUNTING, LENGTH, BODY } state = HUNTING;
    const uint8_t *bytes = (const uint8_t *)input;
    uint32_t sum = 0, left = 0;
    for (int i = 0; i < INPUT_BYTES; i++) {
        switch (state) {
        case HUNTING:
            state = bytes[i] >= 0xA0 ? LENGTH : HUNTING;
            break;
        case LENGTH:
            left = bytes[i] % 4;
            state = left != 0 ? BODY : HUNTING;
            break;
        case BODY:
            sum = fold(sum, bytes[i]);
            state = --left != 0 ? BODY : HUNTING;
            break;
        }
    }
    return sum;
}

struct node {
    struct node *lower, *higher;
    uint32_t key;
};

static uint32_t fold_in_order(uint32_t sum, const struct node *node)
{
    if (node == NULL)
        return sum;
    return fold_in_order(fold(fold_in_order(sum, node->lower), node->key), node->higher);
}

/* Pointer chasing and calls: builds a search tree, and walks it. */
uint32_t tree(uint32_t *input)
{
    struct node nodes[INPUT_WORDS], *root = NULL;
    for (int i = 0; i < INPUT_WORDS; i++) {
        struct node **link = &root;
        while (*link != NULL)
            link = input[i] < (*link)->key ? &(*link)->lower : &(*link)->higher;
        nodes[i] = (struct node){.key = input[i]};
        *link = &nodes[i];
    }
    return fold_in_order(0, root);
}

/* Division: Euclid's algorithm on each pair. */
uint32_t gcd(uint32_t *input)
{
    uint32_t sum = 0;
    for (int i = 0; i < INPUT_WORDS; i += 2) {
        uint32_t a = input[i], b = input[i + 1];
        while (b != 0) {
            uint32_t rest = a % b;
            a = b;
            b = rest;
        }
        sum = fold(sum, a);
    }
    return sum;
}
