/* The structure inside flags, pools and barriers. Applications need only its size. */
#ifndef OS_KERNEL_REQUEST_LAYOUT_H
#define OS_KERNEL_REQUEST_LAYOUT_H

#include <kernel/base.h>

/* A wait queue whose waiters each have a request. All zeros is an empty one, and the queue's lock
 * guards every field. See os/kernel/request.h. */
typedef struct OsRequests {
    OsQueue_t queue;
    const struct OsService *service; /* set by its first waiter, and fixed from then on */
    Task_t *last;                    /* the last waiter, or NULL */
    struct OsWalk *paused;           /* the walks along it that have unlocked for a moment */
} OsRequests_t;

#define OS_NO_REQUESTS_                  \
    {                                    \
        {{0, 0}, NULL}, NULL, NULL, NULL \
    }

#endif
