/* Shared mutexes. The header's timed calls fix the protocol: `__state_` counts the readers, and its
 * top bit says that a writer has come. All wait at gate 1 for that bit to clear, and the writer
 * that set it waits at gate 2 for the readers to leave. */
#include <shared_mutex>

_LIBCPP_BEGIN_NAMESPACE_STD

__shared_mutex_base::__shared_mutex_base() : __state_(0)
{
}

void __shared_mutex_base::lock()
{
    unique_lock held(__mut_);
    __gate1_.wait(held, [this] { return __state_ < __write_entered_; });
    __state_ += __write_entered_;
    __gate2_.wait(held, [this] { return __state_ == __write_entered_; });
}

bool __shared_mutex_base::try_lock()
{
    lock_guard held(__mut_);
    if (__state_)
        return false;
    __state_ = __write_entered_;
    return true;
}

void __shared_mutex_base::unlock()
{
    lock_guard held(__mut_);
    __state_ = 0;
    __gate1_.notify_all();
}

void __shared_mutex_base::lock_shared()
{
    unique_lock held(__mut_);
    __gate1_.wait(held, [this] { return __state_ < __write_entered_; });
    __state_++;
}

bool __shared_mutex_base::try_lock_shared()
{
    lock_guard held(__mut_);
    bool is_open = __state_ < __write_entered_;
    __state_ += is_open;
    return is_open;
}

void __shared_mutex_base::unlock_shared()
{
    lock_guard held(__mut_);
    if (--__state_ == __write_entered_)
        __gate2_.notify_one();
}

/* Its one member, whose name depends on the version, is that base. */
#define FORWARD(Result, call)                                         \
    Result shared_timed_mutex::call()                                 \
    {                                                                 \
        return reinterpret_cast<__shared_mutex_base *>(this)->call(); \
    }

shared_timed_mutex::shared_timed_mutex() = default;
FORWARD(void, lock)
FORWARD(bool, try_lock)
FORWARD(void, unlock)
FORWARD(void, lock_shared)
FORWARD(bool, try_lock_shared)
FORWARD(void, unlock_shared)

_LIBCPP_END_NAMESPACE_STD
