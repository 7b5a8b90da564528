/* The C library's <time.h>, and the calls of os/libs/clocks.c, which older versions of picolibc do
 * not declare. To define _POSIX_TIMERS would do that too, but would take all of <signal.h>'s names
 * and `timer_create` from the application. */
#pragma GCC system_header

#include_next <time.h>

#ifndef OS_LIBS_TIME_H
#define OS_LIBS_TIME_H

#ifdef __cplusplus
extern "C" {
#endif

#if __ISO_C_VISIBLE >= 2011 && !defined(TIME_UTC)
#define TIME_UTC 1
int timespec_get(struct timespec *, int);
#endif

#if __POSIX_VISIBLE >= 199309
#ifndef CLOCK_MONOTONIC
#define CLOCK_MONOTONIC ((clockid_t)4)
#endif
int clock_getres(clockid_t, struct timespec *);
int clock_gettime(clockid_t, struct timespec *);
int clock_nanosleep(clockid_t, int, const struct timespec *, struct timespec *);
int nanosleep(const struct timespec *, struct timespec *);
#endif

#ifdef __cplusplus
}
#endif

#endif
