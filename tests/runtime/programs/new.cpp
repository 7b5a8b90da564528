/* Every form of `new` and `delete`, with ours and with an application's own basic pair.
 * run:
 * run: defines="REPLACED" cflags="-flto"
 * run: cflags="-std=c++20 -O0 -pedantic -Wextra -Werror" board=qemu
 * lint: -idirafter os/libs/cxx_include */
#include <assert.h>
#include <kernel/smartos.h>
#include <new>
#include <stdlib.h>

#include <malloc.h> /* clang refuses it before <stdlib.h> */

static int alive, own_blocks;

#ifdef REPLACED
void *operator new(size_t bytes)
{
    own_blocks++;
    return static_cast<char *>(malloc(bytes + 16)) + 16;
}

void operator delete(void *memory) noexcept
{
    own_blocks--;
    free(static_cast<char *>(memory) - 16);
}
#endif

template <size_t alignment> struct alignas(alignment) Plain {
    char bytes[3];
};

template <size_t alignment> struct alignas(alignment) Counted {
    Counted()
    {
        alive++;
    }
    ~Counted()
    {
        alive--;
    }
};

template <typename Type> static Type *checked(Type *object)
{
    Type *volatile hidden = object;
    assert(hidden && reinterpret_cast<uintptr_t>(hidden) % alignof(Type) == 0);
    return hidden;
}

template <typename Type> static void each_form()
{
    Type *one = checked(new Type), *many = checked(new Type[3]);
    Type *tried = checked(new (std::nothrow) Type);
    Type *many_tried = checked(new (std::nothrow) Type[0]);
    delete one;
    delete[] many;
    delete tried;
    delete[] many_tried;

    alignas(Type) static char room[sizeof(Type)];
    Type *placed = new (room) Type;
    assert(static_cast<void *>(std::launder(placed)) == room);
    placed->~Type();
    /* NOLINTNEXTLINE(clang-analyzer-cplusplus.PlacementNew): this form has no overhead */
    assert(new (room) char[1] == static_cast<void *>(room));
    assert(!alive && !own_blocks && !mallinfo().uordblks);
}

/* The forms that the compiler calls only when a constructor throws, or with other flags. */
static void call_by_name()
{
    const std::align_val_t wide{128};
    operator delete(operator new(1, std::nothrow), std::nothrow);
    operator delete[](operator new[](1, std::nothrow), std::nothrow);
    operator delete(operator new(1, wide), wide);
    operator delete[](operator new[](1, wide), wide);
    operator delete(operator new(1, wide, std::nothrow), wide, std::nothrow);
    operator delete[](operator new[](1, wide, std::nothrow), wide, std::nothrow);
    assert(!own_blocks && !mallinfo().uordblks);
}

static void *reserve;
static int handler_calls;

/* It makes room on its second call, and gives up on its third. */
static void make_room()
{
    if (++handler_calls == 2)
        free(reserve);
    if (handler_calls == 3)
        std::set_new_handler(nullptr);
}

template <size_t alignment> static void call_the_handler()
{
    struct alignas(alignment) Large {
        char bytes[SOC_SHARED_RAM_BYTES * 2 / 3];
    };
    reserve = malloc(sizeof(Large));
    handler_calls = 0;
    assert(!std::set_new_handler(make_room) && std::get_new_handler() == make_room);
    Large *large = checked(new Large);
    assert(handler_calls == 2);
    Large *volatile second = new (std::nothrow) Large;
    assert(!second && handler_calls == 3);
    delete large;
}

OS_TASK(test, 1, 512, 5);

OS_TASKENTRY(test)
{
    each_form<Plain<1>>();
    each_form<Plain<alignof(max_align_t)>>();
    each_form<Plain<64>>();
    each_form<Counted<1>>();
    each_form<Counted<alignof(max_align_t)>>();
    each_form<Counted<512>>();
    call_by_name();

    volatile size_t too_many = SOC_SHARED_RAM_BYTES;
    Plain<64> *volatile wide = new (std::nothrow) Plain<64>[too_many];
    assert(!wide);
#ifndef REPLACED
    char *volatile narrow = new (std::nothrow) char[too_many];
    assert(!narrow);
    call_the_handler<1>();
#endif
    call_the_handler<64>();
}
