/* Numbers to and from text. */
#include <cerrno>
#include <charconv>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <string>

_LIBCPP_BEGIN_NAMESPACE_STD

#if _LIBCPP_VERSION < 150000
namespace __itoa
{

template <class Number> static char *put_digits(Number number, char *text)
{
    char *end = text + 1;
    for (Number rest = number; rest >= 10; rest /= 10)
        end++;
    for (char *digit = end; digit > text; number /= 10)
        *--digit = static_cast<char>('0' + number % 10);
    return end;
}

char *__u32toa(uint32_t number, char *text) noexcept
{
    return put_digits(number, text);
}

char *__u64toa(uint64_t number, char *text) noexcept
{
    return put_digits(number, text);
}

} // namespace __itoa
#endif

template <class Number> static string integer_text(Number number)
{
    char text[sizeof "-9223372036854775808"];
    return {text, to_chars(begin(text), end(text), number).ptr};
}

template <class Number> static string float_text(const char *format, Number number)
{
    string text(snprintf(nullptr, 0, format, number), '\0');
    snprintf(text.data(), text.size() + 1, format, number);
    return text;
}

/* `convert` is `strtol` or one of its kin, and `base` is its third argument, if it has one. */
template <auto convert, class... Base>
static auto parse(const string &text, size_t *used, Base... base)
{
    char *end;
    int earlier = errno;
    errno = 0;
    auto number = convert(text.c_str(), &end, base...);
    if (end == text.c_str())
        __throw_invalid_argument("no number");
    if (errno == ERANGE)
        __throw_out_of_range("number");
    errno = earlier;
    if (used)
        *used = end - text.c_str();
    return number;
}

#define INTEGER(Type, name, convert)                      \
    string to_string(Type number)                         \
    {                                                     \
        return integer_text(number);                      \
    }                                                     \
    Type name(const string &text, size_t *used, int base) \
    {                                                     \
        return parse<convert>(text, used, base);          \
    }

static_assert(INT_MAX == LONG_MAX, "strtol finds the overflow of an int");
INTEGER(int, stoi, strtol)
INTEGER(long, stol, strtol)
INTEGER(unsigned long, stoul, strtoul)
INTEGER(long long, stoll, strtoll)
INTEGER(unsigned long long, stoull, strtoull)

string to_string(unsigned number)
{
    return integer_text(number);
}

#define FLOAT(Type, format, name, convert)      \
    string to_string(Type number)               \
    {                                           \
        return float_text(format, number);      \
    }                                           \
    Type name(const string &text, size_t *used) \
    {                                           \
        return parse<convert>(text, used);      \
    }

FLOAT(float, "%f", stof, strtof)
FLOAT(double, "%f", stod, strtod)
FLOAT(long double, "%Lf", stold, strtold)

_LIBCPP_END_NAMESPACE_STD
