/* `fgetpos` and `fsetpos`, which older versions of picolibc declare but lack. */
#include <libs/streams.h>

WEAK int fgetpos(FILE *stream, fpos_t *position)
{
    long offset = ftell(stream);
    if (offset < 0)
        return -1;
    *position = offset;
    return 0;
}

/* The library's versions differ in the `const`, so the name comes from a label. */
WEAK int os_set_position(FILE *stream, const fpos_t *position) __asm__("fsetpos");

int os_set_position(FILE *stream, const fpos_t *position)
{
    return fseek(stream, (long)*position, SEEK_SET);
}
