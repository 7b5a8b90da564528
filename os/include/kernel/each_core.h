/* OS_EACH_CORE_(macro, ...) expands to `macro(1, ...); macro(2, ...)` and so on, up to OS_CORES. */
#ifndef OS_KERNEL_EACH_CORE_H
#define OS_KERNEL_EACH_CORE_H

#include <kernel/base.h>

/* clang-format off */
#define OS_UP_TO_1_(m, ...) m(1, __VA_ARGS__)
#define OS_UP_TO_2_(m, ...) OS_UP_TO_1_(m, __VA_ARGS__); m(2, __VA_ARGS__)
#define OS_UP_TO_3_(m, ...) OS_UP_TO_2_(m, __VA_ARGS__); m(3, __VA_ARGS__)
#define OS_UP_TO_4_(m, ...) OS_UP_TO_3_(m, __VA_ARGS__); m(4, __VA_ARGS__)
#define OS_UP_TO_5_(m, ...) OS_UP_TO_4_(m, __VA_ARGS__); m(5, __VA_ARGS__)
#define OS_UP_TO_6_(m, ...) OS_UP_TO_5_(m, __VA_ARGS__); m(6, __VA_ARGS__)
#define OS_UP_TO_7_(m, ...) OS_UP_TO_6_(m, __VA_ARGS__); m(7, __VA_ARGS__)
#define OS_UP_TO_8_(m, ...) OS_UP_TO_7_(m, __VA_ARGS__); m(8, __VA_ARGS__)
#define OS_UP_TO_9_(m, ...) OS_UP_TO_8_(m, __VA_ARGS__); m(9, __VA_ARGS__)
#define OS_UP_TO_10_(m, ...) OS_UP_TO_9_(m, __VA_ARGS__); m(10, __VA_ARGS__)
#define OS_UP_TO_11_(m, ...) OS_UP_TO_10_(m, __VA_ARGS__); m(11, __VA_ARGS__)
#define OS_UP_TO_12_(m, ...) OS_UP_TO_11_(m, __VA_ARGS__); m(12, __VA_ARGS__)
#define OS_UP_TO_13_(m, ...) OS_UP_TO_12_(m, __VA_ARGS__); m(13, __VA_ARGS__)
#define OS_UP_TO_14_(m, ...) OS_UP_TO_13_(m, __VA_ARGS__); m(14, __VA_ARGS__)
#define OS_UP_TO_15_(m, ...) OS_UP_TO_14_(m, __VA_ARGS__); m(15, __VA_ARGS__)
#define OS_UP_TO_16_(m, ...) OS_UP_TO_15_(m, __VA_ARGS__); m(16, __VA_ARGS__)
/* clang-format on */

#define OS_UP_TO_PASTED_(cores, ...) OS_UP_TO_##cores##_(__VA_ARGS__)
#define OS_UP_TO_(cores, ...)        OS_UP_TO_PASTED_(cores, __VA_ARGS__)
#define OS_EACH_CORE_(...)           OS_UP_TO_(OS_CORES, __VA_ARGS__)

#endif
