// What C++ adds: constructors, virtual calls, templates, lambdas, a guard, and mangled names.
#include <arch/mutex.h>
#include <kernel/smartos.h>
#include <kernel/timing.h>

OS_CREATE_MUTEX(state);
static volatile int input, output;

namespace dsp
{
class Stage
{
  public:
    virtual int step(int sample) = 0;

  protected:
    ~Stage() = default;
};

template <int Taps> class Average final : public Stage
{
  public:
    int step(int sample) override
    {
        history_[next_++ % Taps] = sample;
        int sum = 0;
        for (int each : history_)
            sum += each / (input | 1); /* taps */
        return sum;
    }

  private:
    int history_[Taps] = {};
    unsigned next_ = 0;
};

class Repeat final : public Stage
{
  public:
    explicit Repeat(int times) : times_(times)
    {
        output = 0;
    }

    int step(int sample) override
    {
        for (int count = 0; count < times_; count++) /* times */
            output = sample;
        return sample;
    }

  private:
    int times_;
};
} // namespace dsp

class Guard
{
  public:
    Guard()
    {
        mutex_lock(&mutex_state);
    }
    ~Guard()
    {
        mutex_unlock(&mutex_state);
    }
};

static dsp::Average<64> average;
#ifdef OPEN_LOOP
static dsp::Repeat repeat(input);
#else
static dsp::Repeat repeat(20);
#endif
static dsp::Stage *const stages[] = {&average, &repeat};
static volatile unsigned stage_count = 2;

OS_PERIODIC_TASK(control, 1, 256, 20, OS_MS(1), OS_MS(1));
OS_TASKENTRY(control)
{
    Guard guard;
    for (unsigned index = 0; index < 2 && index < stage_count; index++)
        output = stages[index]->step(input);
}

OS_DEADLINE(logger, OS_MS(2));
OS_STARTUP(start)
{
    static Task_t task;
    static uint32_t stack[256];
    auto log = [](void *) {
        for (Time_t next = getTime();;) {
            sleepUntil(next += OS_MS(2));
            static dsp::Repeat once(3);
            Guard guard;
            once.step(input);
        }
    };
    createTask(&task, "logger", 1, stack, 256, 10, log, nullptr);
}
