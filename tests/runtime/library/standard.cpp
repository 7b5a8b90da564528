/* The C++ standard library with no setting: one use of each part that needs os/cxx or the kernel.
 *
 * run: cflags="-std=c++17 -Werror"
 * run: cflags="-std=c++20 -O0"
 */
#include <algorithm>
#include <any>
#include <array>
#include <atomic>
#include <bitset>
#include <cassert>
#include <charconv>
#include <chrono>
#include <cmath>
#include <complex>
#include <cstdint>
#include <deque>
#include <functional>
#include <kernel/smartos.h>
#include <list>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <queue>
#include <random>
#include <ranges>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <system_error>
#include <thread>
#include <unordered_map>
#include <variant>
#include <vector>

using namespace std::literals;

static void containers()
{
    std::vector<int> numbers(100);
    std::iota(numbers.begin(), numbers.end(), 0);
    std::shuffle(numbers.begin(), numbers.end(), std::minstd_rand(1));
    std::unordered_map<int, int> squares;
    for (int each : numbers)
        squares[each] = each * each;
    assert(squares.at(9) == 81 && squares.bucket_count() == 197);
    std::sort(numbers.begin(), numbers.end());
    assert(numbers[42] == 42);
    int *pointers[] = {&numbers[1], &numbers[2], &numbers[0]};
    std::sort(pointers, pointers + 3);
    assert(*pointers[0] == 0 && *pointers[2] == 2);
    std::map<std::string, std::deque<int>> named{{"b", {1, 2}}, {"a", {3}}};
    assert(named.begin()->second.back() == 3);
#if __cplusplus > 201703
    assert(std::span(numbers).subspan(90).front() == 90);
#endif
#if __cplusplus > 201703 && _LIBCPP_VERSION >= 160000
    std::ranges::sort(numbers, std::greater());
    assert((numbers | std::views::filter([](int each) { return each % 7 == 0; })).front() == 98);
#endif
}

static void strings()
{
    assert("n" + std::to_string(INT64_MIN) + std::to_string(0U) == "n-92233720368547758080");
    assert(std::to_string(UINT64_MAX) == "18446744073709551615");
    assert(std::to_string(-1.5) == "-1.500000");
    std::string grown = "abc"s + std::to_string(5);
    assert(grown.insert(1, "a text that is too long to be kept in the string").size() == 52);
    assert((std::unordered_map<std::string, int>{{grown, 1}}.at(grown) == 1));
    size_t used = 0;
    assert(std::stoi(" -ffx", &used, 16) == -255 && used == 4 && std::stod("2.5e1") == 25);
    std::runtime_error error("a text that is too long to be kept in the string"s), copy("");
    copy = error;
    assert(std::string_view(copy.what()).substr(2, 4) == "text");
    assert(std::error_code(EINVAL, std::system_category()) == std::errc::invalid_argument);
}

static void utilities()
{
    std::variant<int, std::string> either = "text";
    std::function<size_t(size_t)> longer = [&](size_t by) { return either.index() + by; };
    assert(longer(1) == 2 && std::any_cast<int>(std::any(3)) == 3);
    assert(std::abs(std::complex<float>(3, 4)) == 5 &&
           std::bitset<8>(5).to_string('.') == ".....1.1");
    alignas(16) char room[32];
    void *start = room + 1;
    size_t left = 31;
    assert(!std::align(16, 17, start, left) && std::align(16, 16, start, left) == room + 16);
    auto before = std::chrono::steady_clock::now();
    std::this_thread::sleep_for(100us);
    auto slept = std::chrono::steady_clock::now() - before;
    assert(slept >= 100us && slept < 200us);
}

/* Two cores copy one pointer at once: its count must be atomic. */
static std::shared_ptr<int> shared = std::make_shared<int>(7);
static std::atomic<int> stage;
static std::atomic<int64_t> wide;

static void copy_often()
{
    std::weak_ptr<int> weak = shared;
    for (int i = 0; i < 200; i++) {
        std::shared_ptr<int> copy = i % 3 ? weak.lock() : std::atomic_load(&shared);
        assert(*copy == 7);
        wide += 1LL << 31;
    }
}

template <class Number> static void await(std::atomic<Number> &atomic, Number wanted)
{
    for (Number seen; (seen = atomic) != wanted;) {
#if __cplusplus > 201703
        atomic.wait(seen);
#endif
    }
}

template <class Number> static void announce(std::atomic<Number> &atomic, Number value)
{
    atomic = value;
#if __cplusplus > 201703
    atomic.notify_all();
#endif
}

OS_TASK(other, 2, 512, 1);
OS_TASKENTRY(other)
{
    await(stage, 1);
    copy_often();
    std::this_thread::sleep_for(1ms);
    announce(stage, 2);
    await<int64_t>(wide, -1);
}

OS_TASK(first, 1, 2048, 1);
OS_TASKENTRY(first)
{
    containers();
    strings();
    utilities();
    announce(stage, 1);
    copy_often();
    await(stage, 2);
    assert(shared.use_count() == 1 && wide == 400LL << 31);
    std::weak_ptr<int> weak = shared;
    shared.reset();
    assert(!weak.lock());
    std::this_thread::sleep_for(1ms);
    announce<int64_t>(wide, -1);
}
