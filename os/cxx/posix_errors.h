/* For the classes that stand on POSIX threads. */
#ifndef OS_CXX_POSIX_ERRORS_H
#define OS_CXX_POSIX_ERRORS_H

#include <system_error>

/* Faults unless a call's `error` is 0. */
static inline void must_succeed(int error)
{
    if (error)
        std::__throw_system_error(error, "");
}

#endif
