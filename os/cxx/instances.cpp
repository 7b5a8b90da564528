/* The instances of templates that the headers of later versions leave to the library. */
#include <algorithm>
#include <string>

#if _LIBCPP_VERSION >= 170000
_LIBCPP_BEGIN_NAMESPACE_STD

#define INSTANTIATE(...) template __VA_ARGS__;
_LIBCPP_STRING_V1_EXTERN_TEMPLATE_LIST(INSTANTIATE, char)
template string operator+(const char *, const string &);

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

_LIBCPP_END_NAMESPACE_STD
#endif
