/* Names of a layer's objects and tasks, for traces, GDB and fault reports.
 *
 * The tools know an object by the address of the kernel's part of it: the Lock_var_t, OsRequests_t,
 * Semaphore_t or such that tasks wait on. That part comes first, so a handle is its address too.
 * They call it by the first of these that it has:
 *
 *   1. the name in its label;
 *   2. the application's variable that holds it or its handle, by a type of spec/layers.toml;
 *   3. its kind, which the state of its waiters tells, and its address.
 *
 * A task has the name that `createTask` was given, unless it has a label.
 *
 * A label is found by its key, so there is no list and no lock. It lies in the same structure as
 * its object: within OS_LABEL_REACH bytes of the object's start, or of a Task_t's end. */
#ifndef OS_COMPAT_COMMON_NAME_H
#define OS_COMPAT_COMMON_NAME_H

#include <stdint.h>

enum { OS_LABEL_REACH = 128 };

typedef struct OsLabel {
    uintptr_t key;    /* the complement of the object's address */
    const void *name; /* text that is not copied; a function, whose name it takes; or NULL */
} OsLabel_t;

/* Names `object`, or with NULL takes its name away, as is due before its memory has another use.
 * A task's label may be set before `createTask`. The tracer follows this call, so it is never made
 * inside one that takes or gives a lock. Any context. */
void os_label_set(OsLabel_t *label, const void *object, const void *name);

#endif
