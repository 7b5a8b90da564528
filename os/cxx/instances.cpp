/* The instances of templates that the headers of later versions leave to the library. */
#include <algorithm>
#include <string>

_LIBCPP_BEGIN_NAMESPACE_STD

#if _LIBCPP_VERSION >= 150000
#define INSTANTIATE(...) template __VA_ARGS__;
_LIBCPP_STRING_V1_EXTERN_TEMPLATE_LIST(INSTANTIATE, char)
template string operator+(const char *, const string &);
#endif

#if _LIBCPP_VERSION >= 170000
/* With a comparison of its own, `sort` does not come back here. */
template <class Compare, class Iterator> void __sort(Iterator first, Iterator last, Compare)
{
    std::sort(first, last, [](auto left, auto right) { return left < right; });
}

#define SORT(Type)                                                   \
    template void __sort<__less<Type> &, __type_identity_t<Type> *>( \
        __type_identity_t<Type> *, __type_identity_t<Type> *, __less<Type> &);
#define SORT_BOTH(Type) SORT(signed Type) SORT(unsigned Type)
SORT(char)
SORT_BOTH(char)
SORT_BOTH(short)
SORT_BOTH(int)
SORT_BOTH(long)
SORT_BOTH(long long)
SORT(float)
SORT(double)
SORT(long double)
#elif _LIBCPP_VERSION >= 150000
/* Pointers are sorted as these numbers. include/__algorithm/sort.h makes the other instances. */
using WordOrder = __less<uintptr_t> &;
template void __sort<WordOrder, uintptr_t *>(uintptr_t *, uintptr_t *, WordOrder);
template bool __insertion_sort_incomplete<WordOrder, uintptr_t *>(uintptr_t *, uintptr_t *,
                                                                  WordOrder);
#endif

_LIBCPP_END_NAMESPACE_STD
