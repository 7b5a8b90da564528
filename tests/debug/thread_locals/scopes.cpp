namespace motor
{
thread_local volatile int speed = 8;
static thread_local volatile int gain = 2;
} // namespace motor

static thread_local volatile long long total = 9;

extern "C" void change_in_cpp()
{
    motor::speed = 80;
    motor::gain = 20;
    total = 90;
}
