/* With the small kernel, a mailbox's call whose time is the constant 0 or FOREVER goes to an entry
 * that links no timers. <arch/message_passing.h> includes this. The definitions are only ever
 * inlined: a pointer to `sendUntil` is still the kernel's function. */
#if OS_SMALL_KERNEL && defined(__OPTIMIZE__) && !defined(OS_FOR_SPEED) /* not in the kernel */
OS_BEGIN_C_

extern __typeof__(sendUntil) os_send_untimed, os_send_timed_ __asm__("sendUntil");
extern __typeof__(receiveUntil) os_receive_untimed, os_receive_timed_ __asm__("receiveUntil");

#define OS_INLINE_ONLY_      extern inline __attribute__((gnu_inline, always_inline, artificial))
#define OS_IS_UNTIMED_(time) (__builtin_constant_p(time) && ((time) == 0 || (time) == FOREVER))

OS_INLINE_ONLY_ Result_t sendUntil(Mailbox_t *box, uint8_t dest, uint8_t source, const void *data,
                                   Time_t time)
{
    return (OS_IS_UNTIMED_(time) ? os_send_untimed : os_send_timed_)(box, dest, source, data, time);
}

OS_INLINE_ONLY_ Result_t receiveUntil(Mailbox_t *box, uint8_t dest, uint8_t *source, void *data,
                                      Time_t time)
{
    return (OS_IS_UNTIMED_(time) ? os_receive_untimed : os_receive_timed_)(box, dest, source, data,
                                                                           time);
}

OS_END_C_
#endif
