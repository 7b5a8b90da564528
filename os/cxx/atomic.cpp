/* The waits of <atomic>, which <latch> and <semaphore> use too, and the count of <barrier>. */
#include <atomic>
#include <barrier>
#include <cxx/futex.h>
#include <kernel/task.h>

/* The headers call this while they poll, with or without the POSIX layer. */
extern "C" __attribute__((weak)) int sched_yield(void)
{
    yield();
    return 0;
}

_LIBCPP_BEGIN_NAMESPACE_STD

/* For any atomic, the monitor is the number of wakes. */

__cxx_contention_t __libcpp_atomic_monitor(const volatile void *address)
{
    return os_futex_wakes(address);
}

void __libcpp_atomic_wait(const volatile void *address, __cxx_contention_t monitor)
{
    os_futex_wait(address, static_cast<uint32_t>(monitor));
}

void __cxx_atomic_notify_all(const volatile void *address)
{
    os_futex_wake(address);
}

void __cxx_atomic_notify_one(const volatile void *address)
{
    os_futex_wake(address);
}

/* For an atomic of the monitor's own type, it is the value. */

__cxx_contention_t __libcpp_atomic_monitor(const volatile __cxx_atomic_contention_t *atomic)
{
    return __cxx_atomic_load(atomic, memory_order_seq_cst);
}

void __libcpp_atomic_wait(const volatile __cxx_atomic_contention_t *atomic, __cxx_contention_t old)
{
    uint32_t wakes = os_futex_wakes(atomic);
    if (__libcpp_atomic_monitor(atomic) == old)
        os_futex_wait(atomic, wakes);
}

void __cxx_atomic_notify_all(const volatile __cxx_atomic_contention_t *atomic)
{
    os_futex_wake(atomic);
}

void __cxx_atomic_notify_one(const volatile __cxx_atomic_contention_t *atomic)
{
    os_futex_wake(atomic);
}

/* Only the last to arrive changes `expected`, and before it starts the next phase. */
class __barrier_algorithm_base
{
  public:
    const ptrdiff_t &expected;
    atomic<ptrdiff_t> arrived;
};

__barrier_algorithm_base *__construct_barrier_algorithm_base(ptrdiff_t &expected)
{
    return new __barrier_algorithm_base{expected, 0};
}

bool __arrive_barrier_algorithm_base(__barrier_algorithm_base *barrier, __barrier_phase_t)
{
    ptrdiff_t expected = barrier->expected;
    bool is_last = ++barrier->arrived == expected;
    if (is_last)
        barrier->arrived = 0;
    return is_last;
}

void __destroy_barrier_algorithm_base(__barrier_algorithm_base *barrier)
{
    delete barrier;
}

_LIBCPP_END_NAMESPACE_STD
