/* Locking memory, with which real-time programs begin. Nothing is ever paged out, so it is locked
 * already. There is no `mmap`. */
#ifndef OS_POSIX_SYS_MMAN_H
#define OS_POSIX_SYS_MMAN_H

#ifdef __cplusplus
extern "C" {
#endif

#define MCL_CURRENT 1
#define MCL_FUTURE  2

int mlockall(int flags);
int munlockall(void);

#ifdef __cplusplus
}
#endif

#endif
