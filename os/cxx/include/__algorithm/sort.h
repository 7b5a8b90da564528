/* libc++'s `sort`. Versions 15 and 16 leave that of each type of number to the library, which would
 * take long to build. A closer overload makes it where it is used instead. */
#pragma GCC system_header

#include <__config>

#if _LIBCPP_VERSION < 150000 || _LIBCPP_VERSION >= 170000
#include_next <__algorithm/sort.h>
#elif !defined(OS_CXX_SORT_H)
#define OS_CXX_SORT_H

#include <__algorithm/comp.h>

_LIBCPP_BEGIN_NAMESPACE_STD
template <class _Compare, class _Tp> void __sort(_Tp *, _Tp *, __less<_Tp> &);
_LIBCPP_END_NAMESPACE_STD

#include_next <__algorithm/sort.h>

_LIBCPP_BEGIN_NAMESPACE_STD
template <class _Compare, class _Tp> void __sort(_Tp *__first, _Tp *__last, __less<_Tp> &__compare)
{
    std::sort(__first, __last,
              [&](const _Tp &__one, const _Tp &__other) { return __compare(__one, __other); });
}
_LIBCPP_END_NAMESPACE_STD

#endif
