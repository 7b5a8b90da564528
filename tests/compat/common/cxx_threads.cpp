/* C++'s threads, locks and futures on the POSIX layer, across the cores.
 *
 * run: cflags="-std=c++20" stdin="-"
 * run: cflags="-std=c++20" stdin="n" fault="assertion" at="number"
 * run: cflags="-std=c++20" stdin="v" fault="assertion" at="nothing"
 */
#include <barrier>
#include <cassert>
#include <condition_variable>
#include <cstdio>
#include <future>
#include <kernel/task.h>
#include <latch>
#include <mutex>
#include <semaphore>
#include <shared_mutex>
#include <thread>
#include <vector>

using namespace std::literals;

enum { THREADS = 4, ROUNDS = 20 };

template <class Work> static void on_all(Work work)
{
    std::vector<std::thread> threads(THREADS);
    for (auto &each : threads)
        each = std::thread(work);
    for (auto &each : threads)
        each.join();
}

template <class Mutex> static void excludes()
{
    Mutex mutex;
    int count = 0;
    on_all([&] {
        for (int i = 0; i < ROUNDS; i++) {
            std::lock_guard held(mutex);
            int seen = count;
            std::this_thread::sleep_for(1us);
            count = seen + 1;
        }
    });
    assert(count == THREADS * ROUNDS);
    std::unique_lock held(mutex, std::try_to_lock);
    assert(held && !std::async([&] { return mutex.try_lock(); }).get());
}

static void timeouts()
{
    std::recursive_timed_mutex nested;
    std::scoped_lock outer(nested);
    std::scoped_lock inner(nested);
    auto start = std::chrono::steady_clock::now();
    assert(!std::async([&] { return nested.try_lock_for(1ms); }).get());
    assert(std::chrono::steady_clock::now() - start >= 1ms);

    std::shared_timed_mutex shared;
    std::shared_lock reading(shared);
    assert(!std::async([&] { return shared.try_lock_for(100us); }).get());
    assert(std::async([&] { return bool(std::shared_lock(shared, 100us)); }).get());
}

static void phases()
{
    std::atomic<int> arrivals, calls, cores;
    int completed = 0;
    std::barrier barrier(THREADS, [&]() noexcept { assert(arrivals == ++completed * THREADS); });
    std::latch started(THREADS);
    std::counting_semaphore<> tokens(0);
    std::once_flag once;
    on_all([&] {
        started.arrive_and_wait();
        std::call_once(once, [&] {
            std::this_thread::sleep_for(200us);
            calls++;
        });
        assert(calls == 1);
        cores |= 1 << getCoreId();
        for (int i = 0; i < ROUNDS; i++) {
            arrivals++;
            barrier.arrive_and_wait();
        }
        tokens.release();
    });
    assert(completed == ROUNDS && cores & (cores - 1));
    for (int i = 0; i <= THREADS; i++)
        assert(tokens.try_acquire() == (i < THREADS));
}

static void futures()
{
    std::promise<void> go;
    std::shared_future<void> gone = go.get_future().share();
    auto answer = std::async(std::launch::async, [gone] { return gone.get(), 42; });
    assert(answer.wait_for(100us) == std::future_status::timeout);
    go.set_value();
    assert(answer.get() == 42);
    auto caller = std::async(std::launch::deferred, std::this_thread::get_id);
    assert(caller.get() == std::this_thread::get_id());
}

/* A promise may be dropped. Only to read its future would throw. */
static void broken_promises()
{
    auto number = std::promise<int>().get_future();
    auto nothing = std::promise<void>().get_future();
    assert(number.wait_for(0s) == std::future_status::ready);
    nothing.wait();
    switch (getchar()) {
    case 'n':
        number.get(); /* number */
        break;
    case 'v':
        nothing.get(); /* nothing */
    }
}

/* A global's constructor runs before any task. */
static std::recursive_mutex early;
static bool locked_early = bool(std::unique_lock(early));

int main()
{
    broken_promises();
    assert(locked_early && std::thread::hardware_concurrency() == OS_CORES);
    excludes<std::mutex>();
    excludes<std::recursive_mutex>();
    excludes<std::timed_mutex>();
    excludes<std::shared_mutex>();
    timeouts();
    phases();
    futures();
}
