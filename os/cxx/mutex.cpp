/* Mutexes, conditions and `call_once`, on the POSIX layer. */
#include <condition_variable>
#include <cxx/posix_errors.h>
#include <mutex>

_LIBCPP_BEGIN_NAMESPACE_STD

mutex::~mutex() noexcept = default;

void mutex::lock()
{
    must_succeed(pthread_mutex_lock(&__m_));
}

bool mutex::try_lock() noexcept
{
    return pthread_mutex_trylock(&__m_) == 0;
}

void mutex::unlock() noexcept
{
    must_succeed(pthread_mutex_unlock(&__m_));
}

recursive_mutex::recursive_mutex()
{
    must_succeed(__libcpp_recursive_mutex_init(&__m_));
}

recursive_mutex::~recursive_mutex() = default;

void recursive_mutex::lock()
{
    must_succeed(pthread_mutex_lock(&__m_));
}

bool recursive_mutex::try_lock() noexcept
{
    return pthread_mutex_trylock(&__m_) == 0;
}

void recursive_mutex::unlock() noexcept
{
    must_succeed(pthread_mutex_unlock(&__m_));
}

/* A notifier may still be using it. */
condition_variable::~condition_variable()
{
    pthread_cond_destroy(&__cv_);
}

void condition_variable::notify_one() noexcept
{
    pthread_cond_signal(&__cv_);
}

void condition_variable::notify_all() noexcept
{
    pthread_cond_broadcast(&__cv_);
}

void condition_variable::wait(unique_lock<mutex> &held) noexcept
{
    must_succeed(held ? pthread_cond_wait(&__cv_, held.mutex()->native_handle()) : EPERM);
}

void condition_variable::__do_timed_wait(
    unique_lock<mutex> &held,
    chrono::time_point<chrono::system_clock, chrono::nanoseconds> until) noexcept
{
    constexpr long NS_PER_SECOND = 1000000000;
    long long ns = max(until.time_since_epoch().count(), 0LL);
    timespec time = {ns / NS_PER_SECOND, static_cast<long>(ns % NS_PER_SECOND)};
    int error = held ? pthread_cond_timedwait(&__cv_, held.mutex()->native_handle(), &time) : EPERM;
    must_succeed(error == ETIMEDOUT ? 0 : error);
}

/* The headers make each timed mutex of a mutex and a condition. A waiter that times out may have
 * taken a notification, so an unlock wakes all. */

timed_mutex::timed_mutex() : __locked_(false)
{
}

timed_mutex::~timed_mutex() = default;

void timed_mutex::lock()
{
    unique_lock held(__m_);
    __cv_.wait(held, [this] { return !__locked_; });
    __locked_ = true;
}

bool timed_mutex::try_lock() noexcept
{
    lock_guard held(__m_);
    return !exchange(__locked_, true);
}

void timed_mutex::unlock() noexcept
{
    lock_guard held(__m_);
    __locked_ = false;
    __cv_.notify_all();
}

recursive_timed_mutex::recursive_timed_mutex() : __count_(0)
{
}

recursive_timed_mutex::~recursive_timed_mutex() = default;

void recursive_timed_mutex::lock()
{
    unique_lock held(__m_);
    __cv_.wait(held, [this] { return !__count_ || __id_ == this_thread::get_id(); });
    __id_ = this_thread::get_id();
    __count_++;
}

bool recursive_timed_mutex::try_lock() noexcept
{
    return try_lock_until(chrono::steady_clock::time_point());
}

void recursive_timed_mutex::unlock() noexcept
{
    lock_guard held(__m_);
    if (--__count_ == 0) {
        __id_ = {};
        __cv_.notify_all();
    }
}

/* The header takes a flag of all ones to be done, and looks at it with no lock. */
void __call_once(volatile once_flag::_State_type &flag, void *argument, void (*function)(void *))
{
    constexpr once_flag::_State_type UNTRIED = 0, RUNNING = 1, DONE = ~UNTRIED;
    static pthread_mutex_t once_flags = PTHREAD_MUTEX_INITIALIZER;
    static pthread_cond_t once_done = PTHREAD_COND_INITIALIZER;
    pthread_mutex_lock(&once_flags);
    if (flag == UNTRIED) {
        flag = RUNNING;
        pthread_mutex_unlock(&once_flags);
        function(argument);
        pthread_mutex_lock(&once_flags);
        __atomic_store_n(&flag, DONE, __ATOMIC_RELEASE);
        pthread_cond_broadcast(&once_done);
    }
    while (flag != DONE)
        pthread_cond_wait(&once_done, &once_flags);
    pthread_mutex_unlock(&once_flags);
}

_LIBCPP_END_NAMESPACE_STD
