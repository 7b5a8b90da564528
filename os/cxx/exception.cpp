/* There are no exceptions: what would throw aborts, and the fault's report names it after the
 * function. The classes are here because programs keep errors in them, and derive from them. */
#include <any>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <functional>
#include <memory>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <system_error>
#include <typeinfo>
#include <variant>

#define ABORTS(function)                 \
    __attribute__((noipa)) void function \
    {                                    \
        abort();                         \
    }

#define WHAT(Class)                          \
    const char *Class::what() const noexcept \
    {                                        \
        return "std::" #Class;               \
    }

#define DESTRUCTOR(Class) Class::~Class() noexcept = default;

#define PLAIN_ERROR(Class)             \
    Class::Class() noexcept = default; \
    DESTRUCTOR(Class)                  \
    WHAT(Class)

#define ERROR_WITH_TEXT(Class)                                 \
    Class::Class(const char *text) : __imp_(text)              \
    {                                                          \
    }                                                          \
    Class::Class(const string &text) : __imp_(text.c_str())    \
    {                                                          \
    }                                                          \
    Class::Class(const Class &) noexcept = default;            \
    Class &Class::operator=(const Class &) noexcept = default; \
    DESTRUCTOR(Class)                                          \
    const char *Class::what() const noexcept                   \
    {                                                          \
        return __imp_.c_str();                                 \
    }

_LIBCPP_BEGIN_NAMESPACE_STD

ABORTS(__throw_runtime_error(const char *))
ABORTS(__throw_system_error(int, const char *))
#if _LIBCPP_VERSION >= 150000
ABORTS(__libcpp_verbose_abort(const char *, ...))
#endif

DESTRUCTOR(bad_weak_ptr)
WHAT(bad_weak_ptr)

/* An error's text. Each copy has its own. */

__libcpp_refstring::__libcpp_refstring(const char *text) : __imp_(strdup(text))
{
    if (!__imp_)
        __throw_bad_alloc();
}

__libcpp_refstring::__libcpp_refstring(const __libcpp_refstring &other) noexcept
    : __libcpp_refstring(other.__imp_)
{
}

__libcpp_refstring &__libcpp_refstring::operator=(const __libcpp_refstring &other) noexcept
{
    __libcpp_refstring copy(other);
    std::swap(__imp_, copy.__imp_);
    return *this;
}

__libcpp_refstring::~__libcpp_refstring()
{
    free(const_cast<char *>(__imp_));
}

_LIBCPP_END_NAMESPACE_STD

namespace std
{

ABORTS(__throw_bad_alloc())
ABORTS(rethrow_exception(exception_ptr))

DESTRUCTOR(exception)
WHAT(exception)
DESTRUCTOR(bad_exception)
WHAT(bad_exception)
DESTRUCTOR(bad_optional_access)
WHAT(bad_optional_access)
WHAT(bad_any_cast)
WHAT(bad_variant_access)
PLAIN_ERROR(bad_alloc)
PLAIN_ERROR(bad_array_new_length)
PLAIN_ERROR(bad_cast)
ERROR_WITH_TEXT(logic_error)
DESTRUCTOR(domain_error)
DESTRUCTOR(invalid_argument)
DESTRUCTOR(length_error)
DESTRUCTOR(out_of_range)
ERROR_WITH_TEXT(runtime_error)
DESTRUCTOR(overflow_error)
DESTRUCTOR(range_error)
DESTRUCTOR(underflow_error)

/* An `exception_ptr` is null or stands for a broken promise, and so owns nothing. */

exception_ptr::exception_ptr(const exception_ptr &) noexcept = default;
exception_ptr &exception_ptr::operator=(const exception_ptr &) noexcept = default;
DESTRUCTOR(exception_ptr)

exception_ptr current_exception() noexcept
{
    return nullptr;
}

int uncaught_exceptions() noexcept
{
    return 0;
}

static terminate_handler on_terminate; /* atomic */

terminate_handler get_terminate() noexcept
{
    return __atomic_load_n(&on_terminate, __ATOMIC_ACQUIRE);
}

terminate_handler set_terminate(terminate_handler handler) noexcept
{
    return __atomic_exchange_n(&on_terminate, handler, __ATOMIC_ACQ_REL);
}

__attribute__((noipa)) void terminate() noexcept
{
    if (terminate_handler handler = get_terminate())
        handler();
    abort();
}

} // namespace std
