/* POSIX semaphores, with and without names. A handler may post, try and read one. */
#ifndef OS_POSIX_SEMAPHORE_H
#define OS_POSIX_SEMAPHORE_H

#include <fcntl.h>
#include <limits.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    unsigned long words_[5]; /* room for the kernel's */
} sem_t;

#define SEM_FAILED ((sem_t *)0)

int sem_init(sem_t *semaphore, int is_shared, unsigned value);
int sem_destroy(sem_t *semaphore);
int sem_post(sem_t *semaphore);
int sem_wait(sem_t *semaphore);
int sem_trywait(sem_t *semaphore);
int sem_timedwait(sem_t *semaphore, const struct timespec *when);
int sem_clockwait(sem_t *semaphore, clockid_t which, const struct timespec *when);
int sem_getvalue(sem_t *semaphore, int *value);

sem_t *sem_open(const char *name, int flags, ...);
int sem_close(sem_t *semaphore);
int sem_unlink(const char *name);

#ifdef __cplusplus
}
#endif

#endif
