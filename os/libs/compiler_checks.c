/* Where the compiler's own checks lead when they fail. Each is an `assertion` fault, whose report
 * tells them apart by the function's name. An application may define any of these itself. */
#include <kernel/core.h>

#define FAILS(name)                                        \
    __attribute__((weak, noreturn, noipa)) void name(void) \
    {                                                      \
        ARCH_TRAP(OS_ASSERTION, NULL);                     \
    }

/* The canary of -fstack-protector. The chip has no source of randomness, so it finds mistakes, and
 * does not stop an attacker. Its first byte differs from a string's terminator, the commonest
 * overrun; its second is one, so that no string can copy it whole. */
__attribute__((weak)) uintptr_t __stack_chk_guard = 0xFF0A00D9;

FAILS(__stack_chk_fail)

/* _FORTIFY_SOURCE */
FAILS(__chk_fail)

FAILS(__cxa_pure_virtual)
FAILS(__cxa_deleted_virtual)
