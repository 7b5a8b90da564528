/* What each object of the layer begins with. An id is its address. */
#ifndef OS_COMPAT_CMSIS_OBJECT_H
#define OS_COMPAT_CMSIS_OBJECT_H

#include <arch/mutex.h>
#include <compat/cmsis/layer.h>
#include <compat/common/name.h>
#include <kernel/request_layout.h>

typedef enum {
    OS_CMSIS_DELETED,
    OS_CMSIS_TIMER,
    OS_CMSIS_FLAGS,
    OS_CMSIS_MUTEX,
    OS_CMSIS_SEMAPHORE,
    OS_CMSIS_POOL,
    OS_CMSIS_QUEUE,
} OsCmsisKind_t;

typedef struct {
    union {
        OsRequests_t waiters; /* its lock guards the rest of the object */
        Lock_var_t lock;      /* of a mutex */
    };
    OsLabel_t label;
    uintptr_t kind; /* atomic: an OsCmsisKind_t */
    void *block;    /* what it has from the heap, or NULL */
} OsCmsisObject_t;

/* The members that all attributes begin with. */
typedef struct {
    const char *name;
    uint32_t attr_bits;
    void *cb_mem;
    uint32_t cb_size;
} __attribute__((may_alias)) OsCmsisAttr_t;

/* The object of this kind that an id stands for, or NULL. */
ARCH_INLINE void *os_cmsis_object(void *id, OsCmsisKind_t kind)
{
    const OsCmsisObject_t *object = id;
    bool is_valid = object && !((uintptr_t)id % 4) && object->label.key == ~(uintptr_t)id &&
                    ARCH_READ(object->kind) == kind;
    return OS_RARELY(!is_valid) ? NULL : id;
}

ARCH_INLINE const char *os_cmsis_name_of(void *id, OsCmsisKind_t kind)
{
    const OsCmsisObject_t *object = os_cmsis_object(id, kind);
    return object ? object->label.name : NULL;
}

/* Whether the caller may create an object or a thread of `bytes` with these attributes. */
bool os_cmsis_may_create(const OsCmsisAttr_t *attr, size_t bytes);

/* Returns a new object of `bytes`, all zeros behind this header, or NULL. `attr` may be NULL. With
 * `extra` bytes asked for, `os_cmsis_extra` has those, aligned as `malloc` aligns. */
void *os_cmsis_create(OsCmsisKind_t kind, size_t bytes, const void *attr, uint64_t extra);
void *os_cmsis_extra(const OsCmsisObject_t *object, size_t bytes);

/* The first and the last step of a deletion. The first makes the id invalid. */
osStatus_t os_cmsis_invalidate(void *id, OsCmsisKind_t kind);
void os_cmsis_destroy(OsCmsisObject_t *object);

/* Deletes an object with `waiters`, whose waits return `osErrorResource`. */
osStatus_t os_cmsis_delete(void *id, OsCmsisKind_t kind);

#endif
