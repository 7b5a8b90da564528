/* Small jobs of the kinds that control software does. Each works on INPUT_WORDS of random input,
 * which it may change, and returns a value that depends on all of its work. */
#ifndef WORKLOADS_H
#define WORKLOADS_H

#include <stdint.h>

enum { INPUT_WORDS = 256 };

uint32_t crc32(uint32_t *input);
uint32_t sort(uint32_t *input);
uint32_t matrix(uint32_t *input);
uint32_t filter(uint32_t *input);
uint32_t frames(uint32_t *input);
uint32_t tree(uint32_t *input);
uint32_t gcd(uint32_t *input);

#endif
