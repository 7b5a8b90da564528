/* The C library's <stdio.h>, and the calls by which threads keep their lines together, which older
 * versions of picolibc do not declare. */
#pragma GCC system_header

#include_next <stdio.h>

#if !defined(OS_POSIX_STDIO_H) && !defined(flockfile) && __POSIX_VISIBLE
#define OS_POSIX_STDIO_H

#ifdef __cplusplus
extern "C" {
#endif

void flockfile(FILE *);
int ftrylockfile(FILE *);
void funlockfile(FILE *);

#ifdef __cplusplus
}
#endif

#endif
