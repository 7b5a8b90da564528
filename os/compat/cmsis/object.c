/* Creating and deleting objects. */
#include <compat/cmsis/object.h>
#include <compat/cmsis/wait.h>
#include <string.h>

enum { ALIGNMENT = _Alignof(max_align_t) };

static size_t aligned(size_t bytes)
{
    return (bytes + ALIGNMENT - 1) & -ALIGNMENT;
}

bool os_cmsis_may_create(const OsCmsisAttr_t *attr, size_t bytes)
{
    if (os_cmsis_in_interrupt() || attr->attr_bits & (osThreadZone_Valid | osSafetyClass_Valid))
        return false;
    return attr->cb_mem ? !((uintptr_t)attr->cb_mem % 4) && attr->cb_size >= bytes : !attr->cb_size;
}

void *os_cmsis_create(OsCmsisKind_t kind, size_t bytes, const void *attr, uint64_t extra)
{
    static const OsCmsisAttr_t defaults;
    const OsCmsisAttr_t *given = attr ? attr : &defaults;
    if (!os_cmsis_may_create(given, bytes))
        return NULL;
    uint64_t wanted = (given->cb_mem ? 0 : aligned(bytes)) + extra;
    void *block = wanted ? os_cmsis_allocate(wanted) : NULL;
    OsCmsisObject_t *object = given->cb_mem ? given->cb_mem : block;
    if (!object || (wanted && !block))
        return NULL;
    memset(object, 0, bytes);
    object->block = block;
    object->kind = kind;
    os_label_set(&object->label, object, given->name);
    return object;
}

void *os_cmsis_extra(const OsCmsisObject_t *object, size_t bytes)
{
    return (char *)object->block + (object->block == object ? aligned(bytes) : 0);
}

osStatus_t os_cmsis_invalidate(void *id, OsCmsisKind_t kind)
{
    if (os_cmsis_in_interrupt())
        return osErrorISR;
    OsCmsisObject_t *object = os_cmsis_object(id, kind);
    return object && arch_swap(&object->kind, OS_CMSIS_DELETED) ? osOK : osErrorParameter;
}

void os_cmsis_destroy(OsCmsisObject_t *object)
{
    os_label_set(&object->label, object, NULL);
    OsCmsisRetired_t *block = object->block;
    if (block) {
        block->task = NULL;
        os_cmsis_retire(block);
        os_cmsis_collect();
    }
}

static uint32_t match_all(OsRequests_t *requests, const Task_t *waiter, uint32_t view)
{
    (void)requests, (void)waiter, (void)view;
    return true;
}

static bool refuse(OsRequests_t *requests, Task_t *waiter, uint32_t matched)
{
    (void)requests, (void)matched;
    waiter->key = (uint32_t)osErrorResource;
    return true;
}

/* Those who read `service` with no lock want only its `ops`, which stay the same. */
osStatus_t os_cmsis_delete(void *id, OsCmsisKind_t kind)
{
    static const OsService_t deleted = {OS_REQUEST_OPS, match_all, refuse, NULL};
    osStatus_t status = os_cmsis_invalidate(id, kind);
    if (status != osOK)
        return status;
    OsCmsisObject_t *object = id;
    uintptr_t saved = os_cmsis_lock(&object->waiters);
    bool has_had_waiters = object->waiters.service;
    ARCH_WRITE(object->waiters.service, &deleted);
    os_requests_serve(&object->waiters, saved, 1);
    if (has_had_waiters)
        os_cmsis_end_waits_on(object);
    os_cmsis_destroy(object);
    return osOK;
}
