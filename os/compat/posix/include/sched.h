/* POSIX's scheduling policies, and Linux's sets of processors. docs/guides/posix.md explains them.
 *
 * A `process` of 0 is the calling thread, and `getpid()` is that of `main`. Processor 0 is core 1.
 */
#ifndef OS_POSIX_SCHED_H
#define OS_POSIX_SCHED_H

#include <sys/types.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SCHED_OTHER 0
#define SCHED_FIFO  1
#define SCHED_RR    2

struct sched_param {
    int sched_priority;
};

int sched_get_priority_min(int policy);
int sched_get_priority_max(int policy);
int sched_getparam(pid_t process, struct sched_param *parameters);
int sched_setparam(pid_t process, const struct sched_param *parameters);
int sched_getscheduler(pid_t process);
int sched_setscheduler(pid_t process, int policy, const struct sched_param *parameters);
int sched_rr_get_interval(pid_t process, struct timespec *interval);
int sched_yield(void);

#define CPU_SETSIZE 32

typedef struct {
    unsigned long bits_;
} cpu_set_t;

static __inline__ unsigned long os_cpu_bit_(size_t os_cpu_)
{
    return os_cpu_ < CPU_SETSIZE ? 1UL << os_cpu_ : 0;
}

#define CPU_ZERO(set)           ((void)((set)->bits_ = 0))
#define CPU_SET(cpu, set)       ((void)((set)->bits_ |= os_cpu_bit_(cpu)))
#define CPU_CLR(cpu, set)       ((void)((set)->bits_ &= ~os_cpu_bit_(cpu)))
#define CPU_ISSET(cpu, set)     (((set)->bits_ & os_cpu_bit_(cpu)) != 0)
#define CPU_COUNT(set)          __builtin_popcountl((set)->bits_)
#define CPU_EQUAL(one, other)   ((one)->bits_ == (other)->bits_)
#define CPU_AND(to, one, other) ((void)((to)->bits_ = (one)->bits_ & (other)->bits_))
#define CPU_OR(to, one, other)  ((void)((to)->bits_ = (one)->bits_ | (other)->bits_))
#define CPU_XOR(to, one, other) ((void)((to)->bits_ = (one)->bits_ ^ (other)->bits_))

int sched_getcpu(void);
int sched_getaffinity(pid_t process, size_t bytes, cpu_set_t *set);
int sched_setaffinity(pid_t process, size_t bytes, const cpu_set_t *set);

#ifdef __cplusplus
}
#endif

#endif
