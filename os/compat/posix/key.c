/* Keys, and each thread's values for them.
 *
 * A key's `stamp` counts its creations and deletions, so it is odd while the key exists. A value
 * counts only with the stamp that it was set under, so a deletion need not visit any thread. */
#include <compat/posix/thread.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct OsSlot {
    uintptr_t stamp;
    void *value;
} OsSlot_t;

enum { SLOTS_AT_A_TIME = 8 };

static struct {
    uintptr_t stamp; /* atomic */
    void (*destructor)(void *value);
} keys[PTHREAD_KEYS_MAX];

int __cxa_thread_atexit(void (*destructor)(void *), void *object, void *library);

/* 0 if there is no such key. */
static uintptr_t stamp_of(pthread_key_t key)
{
    uintptr_t stamp = key < PTHREAD_KEYS_MAX ? ARCH_READ(keys[key].stamp) : 0;
    return stamp & 1 ? stamp : 0;
}

int pthread_key_create(pthread_key_t *key, void (*destructor)(void *))
{
    for (pthread_key_t each = 0; each < PTHREAD_KEYS_MAX; each++) {
        if (!stamp_of(each) && !(arch_fetch_or(&keys[each].stamp, 1) & 1)) {
            keys[each].destructor = destructor;
            *key = each;
            return 0;
        }
    }
    return EAGAIN;
}

int pthread_key_delete(pthread_key_t key)
{
    uintptr_t stamp = stamp_of(key);
    return stamp && arch_compare_and_swap(&keys[key].stamp, stamp, stamp + 1) ? 0 : EINVAL;
}

static void *value_of(const OsThread_t *thread, pthread_key_t key)
{
    if (key >= thread->slot_count || thread->slots[key].stamp != stamp_of(key))
        return NULL;
    return thread->slots[key].value;
}

void *pthread_getspecific(pthread_key_t key)
{
    return value_of(os_thread_self(), key);
}

/* A native task does not end in `pthread_exit`, so it destroys its values as it does its
 * `thread_local` objects. */
static bool make_room(OsThread_t *self, pthread_key_t key)
{
    size_t count = (key / SLOTS_AT_A_TIME + 1) * SLOTS_AT_A_TIME;
    OsSlot_t *slots = realloc(self->slots, count * sizeof *slots);
    if (!slots)
        return false;
    memset(slots + self->slot_count, 0, (count - self->slot_count) * sizeof *slots);
    if (self->is_native && !self->slot_count)
        __cxa_thread_atexit(os_keys_destroy_values, self, NULL);
    self->slots = slots;
    self->slot_count = count;
    return true;
}

int pthread_setspecific(pthread_key_t key, const void *value)
{
    OsThread_t *self = os_thread_self();
    uintptr_t stamp = stamp_of(key);
    if (!stamp)
        return EINVAL;
    if (key >= self->slot_count && !make_room(self, key))
        return ENOMEM;
    self->slots[key] = (OsSlot_t){stamp, (void *)value};
    return 0;
}

/* A destructor may set values again, and so move the slots. */
void os_keys_destroy_values(void *thread)
{
    OsThread_t *self = thread;
    for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
        for (pthread_key_t key = 0; key < self->slot_count; key++) {
            void (*destructor)(void *) = ARCH_READ(keys[key].destructor);
            arch_fence(); /* so that it is not that of a later key */
            void *value = value_of(self, key);
            if (value && destructor) {
                self->slots[key].value = NULL;
                destructor(value);
            }
        }
    }
    free(self->slots);
    self->slots = NULL;
    self->slot_count = 0;
}
