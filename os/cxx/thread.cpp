/* Threads, on the POSIX layer. What is to happen at a thread's end is left out, and does not link.
 */
#include <cxx/posix_errors.h>
#include <soc/settings.h>
#include <thread>

_LIBCPP_BEGIN_NAMESPACE_STD

thread::~thread()
{
    if (joinable())
        terminate();
}

void thread::join()
{
    must_succeed(joinable() ? pthread_join(exchange(__t_, {}), nullptr) : EINVAL);
}

void thread::detach()
{
    must_succeed(joinable() ? pthread_detach(exchange(__t_, {})) : EINVAL);
}

unsigned thread::hardware_concurrency() noexcept
{
    return OS_CORES;
}

__thread_struct::__thread_struct() : __p_(nullptr)
{
}

__thread_struct::~__thread_struct() = default;

/* It outlives the threads that `exit` leaves running. */
__thread_specific_ptr<__thread_struct> &__thread_local_data()
{
    static auto *key = new __thread_specific_ptr<__thread_struct>;
    return *key;
}

_LIBCPP_END_NAMESPACE_STD
