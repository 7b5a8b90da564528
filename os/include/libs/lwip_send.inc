/* Shares the name `send` with lwIP's sockets, whichever header comes first: a call whose first
 * argument is a mailbox is ours, and any other is lwIP's. <arch/message_passing.h> includes this,
 * and then defines its own `send` unless OS_SEND_IS_SHARED_.
 *
 * With LWIP_COMPAT_SOCKETS 1, lwIP's `send` is a macro for `lwip_send`. With 2 it is a function,
 * and `lwip_send` is the macro. */
#ifndef OS_LIBS_LWIP_SEND_INC
#define OS_LIBS_LWIP_SEND_INC

#if __has_include(<lwip/opt.h>) && __has_include(<lwipopts.h>) && __has_include(<arch/cc.h>)
#include <lwip/opt.h>
/* Its last lines define DHCP6_DEBUG, so without that we are being included from within it. */
#if defined(DHCP6_DEBUG) && LWIP_SOCKET && LWIP_COMPAT_SOCKETS && !defined(send)
#if LWIP_COMPAT_SOCKETS == 2
#include <lwip/sockets.h> /* which could not declare its function after ours */
#else
#define OS_LWIP_MAY_FOLLOW_
#endif
#endif
#endif

/* 1 if `call` expands to a call of `lwip_send` or `lwip_recv`, and otherwise 0. */
#define OS_IS_LWIP_MACRO_(call)      OS_LWIP_PROBE_(OS_LWIP_JOIN_(OS_LWIP_SEEN_, call), 0, )
#define OS_LWIP_SEEN_lwip_send(...)  ~, 1
#define OS_LWIP_SEEN_lwip_recv(...)  ~, 1
#define OS_LWIP_PROBE_(...)          OS_LWIP_SECOND_(__VA_ARGS__)
#define OS_LWIP_SECOND_(a, b, ...)   b
#define OS_LWIP_JOIN_(first, second) OS_LWIP_PASTE_(first, second)
#define OS_LWIP_PASTE_(a, b)         a##b

#if OS_IS_LWIP_MACRO_(send(, , , ))
#define OS_LWIP_FUNCTION_ lwip_send
#define OS_SEND_IS_SHARED_
#elif defined(lwip_send) && defined(LWIP_HDR_SOCKETS_H)
#define OS_LWIP_FUNCTION_ send
#define OS_SEND_IS_SHARED_
#elif defined(OS_LWIP_MAY_FOLLOW_)
#define OS_LWIP_FUNCTION_ lwip_send
#endif

#if defined(OS_LWIP_FUNCTION_) && defined(__cplusplus)
extern "C++" inline Result_t OS_LWIP_FUNCTION_(Mailbox_t *box, uint8_t dest, uint8_t source,
                                               const void *data)
{
    return sendUntil(box, dest, source, data, 0);
}
#elif defined(OS_LWIP_FUNCTION_)
static inline Result_t os_send_(Mailbox_t *box, uint8_t dest, uint8_t source, const void *data)
{
    return sendUntil(box, dest, source, data, 0);
}

#define OS_SEND_BY_TYPE_(first, ...) \
    _Generic((first), Mailbox_t * : os_send_, default : OS_LWIP_FUNCTION_)(first, __VA_ARGS__)

#ifdef OS_SEND_IS_SHARED_
#undef send
#define send(...) OS_SEND_BY_TYPE_(__VA_ARGS__)
#ifdef lwip_send /* lwIP defines its function through this, which must not run our macro */
#undef lwip_send
#define lwip_send (send)
#endif
#else
/* lwIP's macro will replace any `send` of ours, so the choice is made where that leads. Its header
 * first declares `lwip_send`, which must stay as it is; only after that is `recv` a macro. */
#define lwip_send(...)      OS_LWIP_JOIN_(OS_LWIP_SEND_, OS_IS_LWIP_MACRO_(recv(, , , )))(__VA_ARGS__)
#define OS_LWIP_SEND_0(...) (lwip_send)(__VA_ARGS__)
#define OS_LWIP_SEND_1(...) OS_SEND_BY_TYPE_(__VA_ARGS__)
#endif
#endif

#endif
