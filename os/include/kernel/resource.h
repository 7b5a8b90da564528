/* Resources: recursive mutexes whose holder runs at a ceiling priority at least. */
#ifndef OS_KERNEL_RESOURCE_H
#define OS_KERNEL_RESOURCE_H

#include <arch/mutex.h>
#include <kernel/base.h>

typedef struct OsResource {
    OsMutex_t mutex;
    struct OsResource *next; /* the holder's: its other resources */
    uint32_t depth;          /* the holder's */
    uint8_t ceiling;
} Resource_t;

/* Defines `resource_<name>`. */
#define OS_CREATE_RESOURCE(name, ceiling)                                     \
    Resource_t resource_##name OS_IN_IPC_(resource_##name) = {                \
        {0, NULL, NULL}, NULL, 0, (ceiling)};                                 \
    OS_REQUIRE_((ceiling) >= OS_MIN_PRIORITY && (ceiling) <= OS_MAX_PRIORITY, \
                "the ceiling of the resource " #name " must be a priority from 1 to 253")

OS_BEGIN_C_

/* For a resource that is not in use. Anywhere. */
void initResource(Resource_t *resource, int ceiling);

/* Tasks. Block. A caller whose own priority is above the ceiling is a `bad argument`; boosts do not
 * count. Waiters lend their priority, and deadlocks are found, as with a mutex. */
void getResource(Resource_t *resource);
Result_t getResourceUntil(Resource_t *resource, Time_t time);

/* Undoes one get; resources may be released in any order. Tasks. Anyone but the holder is `not the
 * owner`. */
void releaseResource(Resource_t *resource);

OS_END_C_

#endif
