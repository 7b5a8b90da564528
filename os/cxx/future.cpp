/* The state that a promise shares with its future, and the two classes for `void`. */
#include <future>

/* Any pointer but null stands for the error: see include/future. */
template <> std::exception_ptr std::make_exception_ptr(future_error) noexcept
{
    static char broken_promise;
    exception_ptr error;
    void *word = &broken_promise;
    static_assert(sizeof error == sizeof word);
    __builtin_memcpy(static_cast<void *>(&error), &word, sizeof word);
    return error;
}

_LIBCPP_BEGIN_NAMESPACE_STD

void __assoc_sub_state::__on_zero_shared() noexcept
{
    delete this;
}

void __assoc_sub_state::__execute()
{
    __throw_future_error(future_errc::no_state);
}

void __assoc_sub_state::set_value()
{
    lock_guard held(__mut_);
    if (__has_value())
        __throw_future_error(future_errc::promise_already_satisfied);
    __state_ |= __constructed | ready;
    __cv_.notify_all();
}

void __assoc_sub_state::set_exception(exception_ptr error)
{
    lock_guard held(__mut_);
    if (__has_value())
        __throw_future_error(future_errc::promise_already_satisfied);
    if (!error) /* from `current_exception`: there would be neither a value nor an error */
        __throw_future_error(future_errc::broken_promise);
    __exception_ = error;
    __state_ |= ready;
    __cv_.notify_all();
}

/* The first to wait for deferred work does it, with the mutex unlocked. */
void __assoc_sub_state::__sub_wait(unique_lock<mutex> &held)
{
    if (__state_ & deferred) {
        __state_ ^= deferred;
        held.unlock();
        __execute();
        held.lock();
    }
    __cv_.wait(held, [this] { return __is_ready(); });
}

void __assoc_sub_state::wait()
{
    unique_lock held(__mut_);
    __sub_wait(held);
}

void __assoc_sub_state::copy()
{
    wait();
    if (__exception_)
        rethrow_exception(__exception_);
}

static __assoc_sub_state &valid_state(__assoc_sub_state *state)
{
    if (!state)
        __throw_future_error(future_errc::no_state);
    return *state;
}

static void release(__assoc_sub_state *state)
{
    if (state)
        state->__release_shared();
}

future<void>::future(__assoc_sub_state *state) : __state_(state)
{
    state->__attach_future();
}

future<void>::~future()
{
    release(__state_);
}

void future<void>::get()
{
    valid_state(__state_).copy();
    release(exchange(__state_, nullptr));
}

shared_future<void>::~shared_future()
{
    release(__state_);
}

shared_future<void> &shared_future<void>::operator=(const shared_future &other)
{
    shared_future(other).swap(*this);
    return *this;
}

promise<void>::promise() : __state_(new __assoc_sub_state)
{
}

promise<void>::~promise()
{
    if (__state_ && __state_->use_count() > 1 && !__state_->__has_value())
        set_exception(
            make_exception_ptr(future_error(make_error_code(future_errc::broken_promise))));
    release(__state_);
}

future<void> promise<void>::get_future()
{
    return future<void>(&valid_state(__state_));
}

void promise<void>::set_exception(exception_ptr error)
{
    valid_state(__state_).set_exception(error);
}

void promise<void>::set_value()
{
    valid_state(__state_).set_value();
}

_LIBCPP_END_NAMESPACE_STD
