/* Labels: see name.h. */
#include <compat/common/name.h>

void os_label_set(OsLabel_t *label, const void *object, const void *name)
{
    *label = (OsLabel_t){~(uintptr_t)object, name};
}
