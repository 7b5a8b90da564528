/* C++'s `new` and `delete`, under their mangled names, so that the kernel needs no C++ compiler.
 * With no exceptions, a `new` that fails with no new-handler aborts, unless it is a `nothrow` form.
 *
 * An application may replace any of them. As the standard says, each form calls a more basic one,
 * so it is enough to replace the plain pair, and the aligned pair if it is used. */
#include <kernel/optional.h>
#include <stdlib.h>

#define WEAK   __attribute__((weak))
#define UNUSED __attribute__((unused))

/* The parts of the names: `nw` is new, `na` new[], `dl` delete and `da` delete[]. Of the
 * parameters, `Pv` is the memory, `j` a size, `St11align_val_t` an alignment, and `RKSt9nothrow_t`
 * the tag. */

/* `std::nothrow`. */
WEAK const char _ZSt7nothrow = 0;

/* Ours keep a second name, by which a `nothrow` form tells whether they have been replaced. */
#define REPLACEABLE(name, own) WEAK __typeof__(own)(name) __attribute__((alias(#own)))

static void *or_abort(void *memory)
{
    if (!memory)
        abort();
    return memory;
}

typedef void (*NewHandler_t)(void);

static NewHandler_t new_handler; /* atomic */

/* `std::get_new_handler`. */
WEAK NewHandler_t _ZSt15get_new_handlerv(void)
{
    return __atomic_load_n(&new_handler, __ATOMIC_ACQUIRE);
}

/* Returns whether there was one, which may have made room. */
static bool run_new_handler(void)
{
    NewHandler_t handler = _ZSt15get_new_handlerv();
    if (handler)
        handler();
    return handler;
}

static void *malloc_with_handler(size_t bytes)
{
    void *memory;
    while (!(memory = malloc(bytes)) && run_new_handler()) {
    }
    return memory;
}
OS_OPTIONAL(new_handler, malloc_with_handler);

/* `std::set_new_handler`. */
WEAK NewHandler_t _ZSt15set_new_handlerPFvvE(NewHandler_t handler)
{
    OS_LINK(new_handler);
    return __atomic_exchange_n(&new_handler, handler, __ATOMIC_ACQ_REL);
}

static void *try_new(size_t bytes)
{
    bytes += !bytes;
    return OS_IS_LINKED(new_handler) ? os_optional_new_handler(bytes) : malloc(bytes);
}

static void *try_new_aligned(size_t bytes, size_t alignment)
{
    void *memory;
    while (!(memory = aligned_alloc(alignment, bytes + !bytes)) && run_new_handler()) {
    }
    return memory;
}

static void *new_one(size_t bytes)
{
    return or_abort(try_new(bytes));
}
REPLACEABLE(_Znwj, new_one);

static void *new_array(size_t bytes)
{
    return _Znwj(bytes);
}
REPLACEABLE(_Znaj, new_array);

static void *new_aligned(size_t bytes, size_t alignment)
{
    return or_abort(try_new_aligned(bytes, alignment));
}
REPLACEABLE(_ZnwjSt11align_val_t, new_aligned);

static void *new_aligned_array(size_t bytes, size_t alignment)
{
    return _ZnwjSt11align_val_t(bytes, alignment);
}
REPLACEABLE(_ZnajSt11align_val_t, new_aligned_array);

/* A `nothrow` form must take its memory from the application's `new`, if there is one, since the
 * application's `delete` will get it back. */

WEAK void *_ZnwjRKSt9nothrow_t(size_t bytes, UNUSED const void *tag)
{
    return _Znwj == new_one ? try_new(bytes) : _Znwj(bytes);
}

WEAK void *_ZnajRKSt9nothrow_t(size_t bytes, const void *tag)
{
    return _Znaj == new_array ? _ZnwjRKSt9nothrow_t(bytes, tag) : _Znaj(bytes);
}

WEAK void *_ZnwjSt11align_val_tRKSt9nothrow_t(size_t bytes, size_t alignment,
                                              UNUSED const void *tag)
{
    return _ZnwjSt11align_val_t == new_aligned ? try_new_aligned(bytes, alignment)
                                               : _ZnwjSt11align_val_t(bytes, alignment);
}

WEAK void *_ZnajSt11align_val_tRKSt9nothrow_t(size_t bytes, size_t alignment, const void *tag)
{
    return _ZnajSt11align_val_t == new_aligned_array
               ? _ZnwjSt11align_val_tRKSt9nothrow_t(bytes, alignment, tag)
               : _ZnajSt11align_val_t(bytes, alignment);
}

WEAK void _ZdlPv(void *memory)
{
    free(memory);
}

WEAK void _ZdaPv(void *memory)
{
    _ZdlPv(memory);
}

WEAK void _ZdlPvSt11align_val_t(void *memory, UNUSED size_t alignment)
{
    free(memory);
}

WEAK void _ZdaPvSt11align_val_t(void *memory, size_t alignment)
{
    _ZdlPvSt11align_val_t(memory, alignment);
}

/* The forms of `delete` that only drop a size or a tag. */
#define OTHER_DELETES(name)                                                               \
    WEAK void name##j(void *memory, UNUSED size_t bytes)                                  \
    {                                                                                     \
        name(memory);                                                                     \
    }                                                                                     \
    WEAK void name##RKSt9nothrow_t(void *memory, UNUSED const void *tag)                  \
    {                                                                                     \
        name(memory);                                                                     \
    }                                                                                     \
    WEAK void name##jSt11align_val_t(void *memory, UNUSED size_t bytes, size_t alignment) \
    {                                                                                     \
        name##St11align_val_t(memory, alignment);                                         \
    }                                                                                     \
    WEAK void name##St11align_val_tRKSt9nothrow_t(void *memory, size_t alignment,         \
                                                  UNUSED const void *tag)                 \
    {                                                                                     \
        name##St11align_val_t(memory, alignment);                                         \
    }
OTHER_DELETES(_ZdlPv)
OTHER_DELETES(_ZdaPv)
