/* The clocks of <chrono>, and sleeping. */
#include <chrono>
#include <kernel/clock.h>
#include <sys/time.h>
#include <thread>

_LIBCPP_BEGIN_NAMESPACE_STD

namespace chrono
{

steady_clock::time_point steady_clock::now() noexcept
{
    return time_point(nanoseconds(getTime()));
}

system_clock::time_point system_clock::now() noexcept
{
    timeval time;
    gettimeofday(&time, nullptr);
    return time_point(seconds(time.tv_sec) + microseconds(time.tv_usec));
}

time_t system_clock::to_time_t(const time_point &time) noexcept
{
    return floor<seconds>(time.time_since_epoch()).count();
}

system_clock::time_point system_clock::from_time_t(time_t time) noexcept
{
    return time_point(seconds(time));
}

} // namespace chrono

void this_thread::sleep_for(const chrono::nanoseconds &time)
{
    if (time.count() > 0)
        sleepFor(time.count());
}

_LIBCPP_END_NAMESPACE_STD
