/* An ordinary program of POSIX threads, but for its deadlines. With OUTSIDE it makes a call that
 * has no bound. */
#define _GNU_SOURCE
#include <kernel/clock.h>
#include <kernel/timing.h>
#include <pthread.h>
#include <semaphore.h>
#include <time.h>
#include <unistd.h>

OS_DEADLINE(sampler, OS_MS(4));
OS_DEADLINE(filter, OS_MS(4));
OS_DEADLINE(crunch, OS_MS(12));

static pthread_mutex_t state = PTHREAD_MUTEX_INITIALIZER;
static sem_t samples;
static volatile unsigned total;

static void *sampler(void *unused)
{
    struct timespec next;
    for (clock_gettime(CLOCK_MONOTONIC, &next);; sem_post(&samples)) {
        next.tv_nsec += 4000000;
        while (next.tv_nsec >= 1000000000) {
            next.tv_nsec -= 1000000000;
            next.tv_sec++;
        }
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &next, NULL);
    }
    return unused;
}

static void *filter(void *unused)
{
    for (;;) {
        sem_wait(&samples);
        pthread_mutex_lock(&state);
        total++;
#ifdef OUTSIDE
        static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
        pthread_cond_wait(&changed, &state); /* no model */
#endif
        pthread_mutex_unlock(&state);
    }
    return unused;
}

static void *crunch(void *unused)
{
    for (;;) {
        usleep(11000);
        pthread_mutex_lock(&state);
        burnFor(OS_US(1200));
        pthread_mutex_unlock(&state);
    }
    return unused;
}

static pthread_t start(void *(*function)(void *), int priority, int cpu)
{
    pthread_t thread;
    pthread_attr_t attributes;
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    CPU_SET(cpu, &cpus);
    pthread_attr_init(&attributes);
    pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
    pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
    pthread_attr_setschedparam(&attributes, &(struct sched_param){.sched_priority = priority});
    pthread_attr_setaffinity_np(&attributes, sizeof cpus, &cpus);
    pthread_create(&thread, &attributes, function, NULL);
    return thread;
}

int main(void)
{
    sem_init(&samples, 0, 0);
    start(filter, 20, 1);
    start(crunch, 10, 1);
    return pthread_join(start(sampler, 30, 0), NULL);
}
