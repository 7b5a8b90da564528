/* What would throw is a fault on the caller's line. test_cxx_library.py gives the case. */
#include <cstdio>
#include <functional>
#include <kernel/smartos.h>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

static std::vector<int> numbers(3);
static std::map<int, int> table;
static std::optional<int> nothing;
static std::variant<int, char> either;
static std::function<int()> empty;

static int attempt(int which)
{
    switch (which) {
    case 'a':
        return numbers.at(5); /* a: out_of_range */
    case 'b':
        return numbers.at(6); /* b: out_of_range */
    case 'c':
        return table.at(1); /* c: out_of_range */
    case 'd':
        return nothing.value(); /* d: bad_optional_access */
    case 'e':
        return std::get<char>(either); /* e: bad_variant_access */
    case 'f':
        return empty(); /* f: bad_function_call */
    case 'g':
        return std::stoi("x"); /* g: invalid_argument */
    case 'h':
        return std::stoi("9876543210"); /* h: out_of_range */
    default:
        numbers.resize(-1); /* i: length_error */
        return 0;
    }
}

OS_TASK(first, 1, 512, 1);
OS_TASKENTRY(first)
{
    os_exit(attempt(getchar()));
}
