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

/* The lock nests, so these may take it again. */
#ifndef putc_unlocked
#define getc_unlocked(stream)            getc(stream)
#define getchar_unlocked()               getc(stdin)
#define putc_unlocked(character, stream) putc(character, stream)
#define putchar_unlocked(character)      putc(character, stdout)
#endif

#ifdef __cplusplus
}
#endif

#endif
