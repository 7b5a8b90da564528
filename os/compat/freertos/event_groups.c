/* Event groups: a request queue and a word of bits.
 *
 * A waiter's `key` is its mask, which reports show, and then its result. Its `buffer` has the flags
 * below. Every waiter is matched against the view of the set that serves it, so one set reaches
 * all, even those that clear.
 *
 * A rendezvous sets its own bits, and then waits, and the others may complete it in between. So one
 * that completes leaves its bits in `met`, where a task that has yet to join finds its own. */
#include <compat/freertos/wait.h>
#include <event_groups.h>
#include <kernel/request.h>

enum { BITS = 0xFFFFFF, NEEDS_ALL = 1 << 24, CLEARS = 1 << 25, MEETS = 1 << 26 };

/* In a view, and in the result of `match`, neither of which may be 0. */
enum { IS_SET = 1 << 24, IS_DELETED = 1 << 25, HAS_MET = 1 << 26 };

/* The queue's lock guards the bits. */
struct EventGroupDef_t {
    OsRequests_t waiters;
    uint32_t bits;
    uint32_t met;
    UBaseType_t number;
    bool is_static;
};
OS_FREERTOS_FITS(struct EventGroupDef_t, StaticEventGroup_t);

ARCH_INLINE bool is_met(uint32_t request, uint32_t bits)
{
    uint32_t mask = request & BITS;
    return request & NEEDS_ALL ? (bits & mask) == mask : bits & mask;
}

ARCH_INLINE uint32_t request_of(const Task_t *waiter)
{
    return waiter->key | ((uintptr_t)waiter->buffer & ~BITS);
}

/* The `buffer` of a rendezvous has its own bits too. */
static uint32_t match(OsRequests_t *requests, const Task_t *waiter, uint32_t view)
{
    const struct EventGroupDef_t *group = (EventGroupHandle_t)requests;
    if (view)
        return view & IS_DELETED || is_met(request_of(waiter), view) ? view : 0;
    if (group->met & (uintptr_t)waiter->buffer)
        return group->bits | waiter->key | HAS_MET;
    return is_met(request_of(waiter), group->bits) ? group->bits | IS_SET : 0;
}

static bool grant(OsRequests_t *requests, Task_t *waiter, uint32_t matched)
{
    EventGroupHandle_t group = (EventGroupHandle_t)requests;
    uint32_t request = request_of(waiter);
    if (request & CLEARS && !(matched & HAS_MET)) {
        group->bits &= ~request;
        if (request & MEETS)
            group->met |= request & BITS;
    }
    waiter->key = matched & BITS;
    return true;
}

static const OsService_t service = {OS_REQUEST_OPS, match, grant, NULL};

ARCH_INLINE uint32_t checked(const struct EventGroupDef_t *group, EventBits_t bits)
{
    OS_FREERTOS_REQUIRE(group && bits <= (sizeof bits == 2 ? 0xFF : BITS));
    return bits;
}

/* After a timeout, the result is the bits as they are. */
static EventBits_t await(EventGroupHandle_t group, uint32_t request, uint32_t own, TickType_t ticks)
{
    OsFreeRtosTimeout_t timeout = {.ticks = ticks, .ends_at_suspension = true};
    for (Time_t time = 0;; time = timeout.ticks ? os_freertos_deadline(&timeout) : 0) {
        uintptr_t saved = arch_mask();
        os_requests_lock(&group->waiters, saved);
        os_self->key = request & BITS;
        os_self->buffer = (void *)(own | (request & ~BITS));
        uint32_t matched = match(&group->waiters, os_self, 0), bits = group->bits;
        if (matched)
            grant(&group->waiters, os_self, matched);
        if (matched || !time) {
            os_requests_unlock(&group->waiters, saved);
            if (matched || !timeout.ticks)
                return matched ? matched & BITS : bits;
            continue;
        }
        OS_CHECK(arch_was_unmasked(saved), OS_WRONG_CONTEXT);
        os_freertos_begin_wait(OS_FREERTOS_SEEKS, time == FOREVER);
        if (os_freertos_end_wait(
                &timeout, os_requests_block(&group->waiters, &service, saved, time, OS_ON_FLAGS)))
            return os_self->key;
    }
}

EventBits_t xEventGroupWaitBits(EventGroupHandle_t group, EventBits_t bits, BaseType_t clears,
                                BaseType_t needs_all, TickType_t ticks)
{
    OS_FREERTOS_REQUIRE(bits);
    return await(group, checked(group, bits) | (clears ? CLEARS : 0) | (needs_all ? NEEDS_ALL : 0),
                 0, ticks);
}

EventBits_t xEventGroupSync(EventGroupHandle_t group, EventBits_t own_bits, EventBits_t all_bits,
                            TickType_t ticks)
{
    uint32_t own = checked(group, own_bits), all = checked(group, all_bits);
    OS_FREERTOS_REQUIRE(all);
    uintptr_t saved = os_freertos_lock(&group->waiters.queue);
    uint32_t view = group->bits |= own;
    bool is_last = (view & all) == all;
    if (is_last) {
        group->bits &= ~all;
        group->met |= all;
    } else {
        group->met &= ~own;
    }
    os_requests_serve(&group->waiters, saved, view | IS_SET);
    return is_last ? view : await(group, all | NEEDS_ALL | CLEARS | MEETS, own & all, ticks);
}

/* A woken task may have deleted the group, so the result is read with no lock. */
EventBits_t xEventGroupSetBits(EventGroupHandle_t group, EventBits_t bits)
{
    uint32_t set = checked(group, bits);
    os_freertos_watch_turn();
    uintptr_t saved = os_freertos_lock(&group->waiters.queue);
    os_requests_serve(&group->waiters, saved, (group->bits |= set) | IS_SET);
    uint32_t result = ARCH_PEEK(group->bits);
    os_freertos_check_turn();
    return result;
}

EventBits_t xEventGroupClearBits(EventGroupHandle_t group, EventBits_t bits)
{
    uint32_t cleared = checked(group, bits);
    uintptr_t saved = os_freertos_lock(&group->waiters.queue);
    uint32_t before = group->bits;
    group->bits = before & ~cleared;
    os_requests_unlock(&group->waiters, saved);
    return before;
}

BaseType_t xEventGroupSetBitsFromISR(EventGroupHandle_t group, EventBits_t bits, BaseType_t *woken)
{
    xEventGroupSetBits(group, bits);
    os_freertos_note_woken(woken);
    return pdPASS;
}

BaseType_t xEventGroupClearBitsFromISR(EventGroupHandle_t group, EventBits_t bits)
{
    xEventGroupClearBits(group, bits);
    return pdPASS;
}

EventGroupHandle_t xEventGroupCreate(void)
{
    EventGroupHandle_t group = os_freertos_allocate(sizeof *group);
    if (group)
        *group = (struct EventGroupDef_t){0};
    return group;
}

EventGroupHandle_t xEventGroupCreateStatic(StaticEventGroup_t *memory)
{
    OS_FREERTOS_REQUIRE(memory);
    EventGroupHandle_t group = (EventGroupHandle_t)memory;
    *group = (struct EventGroupDef_t){.is_static = true};
    return group;
}

BaseType_t xEventGroupGetStaticBuffer(EventGroupHandle_t group, StaticEventGroup_t **memory)
{
    if (group->is_static)
        *memory = (StaticEventGroup_t *)group;
    return group->is_static;
}

void vEventGroupDelete(EventGroupHandle_t group)
{
    OS_FREERTOS_REQUIRE(group);
    bool is_static = group->is_static;
    os_requests_serve(&group->waiters, os_freertos_lock(&group->waiters.queue), IS_DELETED);
    if (!is_static)
        os_freertos_free(group);
}

void vEventGroupSetNumber(void *group, UBaseType_t number)
{
    ((EventGroupHandle_t)group)->number = number;
}

UBaseType_t uxEventGroupGetNumber(void *group)
{
    return group ? ((EventGroupHandle_t)group)->number : 0;
}
