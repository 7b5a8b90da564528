/* The number of buckets of an unordered container. */
#include <unordered_set>

_LIBCPP_BEGIN_NAMESPACE_STD

static bool is_odd_prime(size_t number)
{
    for (size_t divisor = 3; divisor <= number / divisor; divisor += 2) {
        if (number % divisor == 0)
            return false;
    }
    return true;
}

/* The least prime that is not below `least`, but 0 for 0. */
size_t __next_prime(size_t least)
{
    constexpr size_t LAST_PRIME = 0xFFFFFFFB;
    if (least > LAST_PRIME)
        __throw_overflow_error("bucket count");
    if (least <= 2)
        return least ? 2 : 0;
    size_t number = least | 1;
    while (!is_odd_prime(number))
        number += 2;
    return number;
}

_LIBCPP_END_NAMESPACE_STD
