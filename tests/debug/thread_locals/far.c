/* These two differ only in name and line, which leaves their debug entries the least room. */
static _Thread_local volatile int far_one;
static _Thread_local volatile int far_two;

void change_far(void)
{
    far_one = 11;
    far_two = 21;
}
