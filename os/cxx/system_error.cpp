/* Error codes and their categories. The system's codes are those of <errno.h>. */
#include <cstring>
#include <future>
#include <system_error>

_LIBCPP_BEGIN_NAMESPACE_STD

error_category::~error_category() noexcept = default;

error_condition error_category::default_error_condition(int code) const noexcept
{
    return {code, *this};
}

bool error_category::equivalent(int code, const error_condition &condition) const noexcept
{
    return default_error_condition(code) == condition;
}

bool error_category::equivalent(const error_code &code, int condition) const noexcept
{
    return code.category() == *this && code.value() == condition;
}

string error_code::message() const
{
    return category().message(value());
}

string error_condition::message() const
{
    return category().message(value());
}

namespace
{

struct GenericCategory : error_category {
    const char *name() const noexcept override
    {
        return "generic";
    }
    string message(int code) const override
    {
        return strerror(code);
    }
};

struct SystemCategory : GenericCategory {
    const char *name() const noexcept override
    {
        return "system";
    }
    error_condition default_error_condition(int code) const noexcept override
    {
        return {code, generic_category()};
    }
};

struct FutureCategory : error_category {
    const char *name() const noexcept override
    {
        return "future";
    }
    string message(int) const override
    {
        return "misuse of a promise or a future";
    }
};

/* A category outlives every destructor that may use it. */
template <class Category> const error_category &the()
{
    alignas(Category) static char room[sizeof(Category)];
    static const Category *category = new (room) Category;
    return *category;
}

} // namespace

const error_category &generic_category() noexcept
{
    return the<GenericCategory>();
}

const error_category &system_category() noexcept
{
    return the<SystemCategory>();
}

const error_category &future_category() noexcept
{
    return the<FutureCategory>();
}

future_error::future_error(error_code code) : logic_error(code.message()), __ec_(code)
{
}

future_error::~future_error() noexcept = default;

_LIBCPP_END_NAMESPACE_STD
