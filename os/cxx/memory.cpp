/* The counts of shared pointers, and `align`. Each count is one less than the number of holders,
 * and all owners together hold one weak count. */
#include <arch/mutex.h>
#include <memory>

_LIBCPP_BEGIN_NAMESPACE_STD

__shared_count::~__shared_count() = default;
__shared_weak_count::~__shared_weak_count() = default;

void __shared_weak_count::__release_weak() noexcept
{
    if (__atomic_fetch_sub(&__shared_weak_owners_, 1, __ATOMIC_ACQ_REL) == 0)
        __on_zero_shared_weak();
}

__shared_weak_count *__shared_weak_count::lock() noexcept
{
    long seen = __atomic_load_n(&__shared_owners_, __ATOMIC_RELAXED);
    do {
        if (seen < 0)
            return nullptr;
    } while (!__atomic_compare_exchange_n(&__shared_owners_, &seen, seen + 1, true,
                                          __ATOMIC_ACQ_REL, __ATOMIC_RELAXED));
    return this;
}

const void *__shared_weak_count::__get_deleter(const type_info &) const noexcept
{
    return nullptr;
}

/* One mutex serves `atomic_load` and its kin for all shared pointers. */
static Lock_var_t shared_pointers;

__sp_mut &__get_sp_mut(const void *)
{
    alignas(__sp_mut) static char stand_in[sizeof(__sp_mut)]; /* which nothing reads */
    return *launder(reinterpret_cast<__sp_mut *>(stand_in));
}

void __sp_mut::lock() noexcept
{
    mutex_lock(&shared_pointers);
}

void __sp_mut::unlock() noexcept
{
    mutex_unlock(&shared_pointers);
}

void *align(size_t alignment, size_t bytes, void *&start, size_t &room)
{
    size_t padding = -reinterpret_cast<uintptr_t>(start) & (alignment - 1);
    if (bytes > room || padding > room - bytes)
        return nullptr;
    room -= padding;
    return start = static_cast<char *>(start) + padding;
}

_LIBCPP_END_NAMESPACE_STD
