/* The C library's <unistd.h>, and the options of POSIX that the layer has. Those that it lacks are
 * left undefined, since picolibc would take a value of -1 for a yes. `sysconf` agrees. */
#pragma GCC system_header

#include_next <unistd.h>

#ifndef OS_POSIX_UNISTD_H
#define OS_POSIX_UNISTD_H

#define _POSIX_BARRIERS                   200809L
#define _POSIX_CLOCK_SELECTION            200809L
#define _POSIX_MEMLOCK                    200809L
#define _POSIX_MONOTONIC_CLOCK            200809L
#define _POSIX_PRIORITY_SCHEDULING        200809L
#define _POSIX_READER_WRITER_LOCKS        200809L
#define _POSIX_SEMAPHORES                 200809L
#define _POSIX_SPIN_LOCKS                 200809L
#define _POSIX_THREADS                    200809L
#define _POSIX_THREAD_ATTR_STACKADDR      200809L
#define _POSIX_THREAD_ATTR_STACKSIZE      200809L
#define _POSIX_THREAD_PRIORITY_SCHEDULING 200809L
#define _POSIX_THREAD_PRIO_INHERIT        200809L
#define _POSIX_THREAD_PRIO_PROTECT        200809L
#define _POSIX_THREAD_PROCESS_SHARED      200809L
#define _POSIX_THREAD_ROBUST_PRIO_INHERIT 200809L
#define _POSIX_THREAD_ROBUST_PRIO_PROTECT 200809L
#define _POSIX_TIMEOUTS                   200809L

#endif
