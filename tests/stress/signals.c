/* Semaphores and events: no count or wake-up is lost, doubled or made up. */
#include "stress.h"

enum { TOKENS = 2, MOST_UNTAKEN = 2 };

/* `untaken` goes up before a give and down after a take, so it is never below the count. */
OS_CREATE_SEMAPHORE(goods, 0);
static atomic_int untaken;

OS_CREATE_SEMAPHORE(tokens, TOKENS);
static atomic_int borrowers;

/* There is one baton: it is the latch, or else one actor has it. */
OS_CREATE_EVENT(baton);
static atomic_int bearers;

OS_CREATE_EVENT(news);
static atomic_uint news_begun, news_ended;

OS_STARTUP(baton)
{
    setEvent(&event_baton);
}

void give_one(Actor_t *actor)
{
    if (untaken >= MOST_UNTAKEN)
        return;
    untaken++;
    giveSemaphore(&semaphore_goods);
    actor->calls++;
}

void take_one(Actor_t *actor)
{
    for (unsigned takes = 1 + below(actor, 3); takes; takes--) {
        Time_t time = some_time(actor);
        if (!succeeded(actor, takeSemaphoreUntil(&semaphore_goods, time), time))
            return;
        require(untaken-- > 0, "a count is taken twice");
    }
}

/* Keeps what the actor holds for a while, so that others have to wait for it. */
static void linger(Actor_t *actor)
{
    if (actor->priority && below(actor, 2)) {
        sleepUntil(some_time(actor));
        actor->calls++;
    }
}

/* A wait with no timeout for a token or the baton would be a wait for a task with no boost. It
 * still ends, since a round has only so much work. */
static Time_t any_time(Actor_t *actor)
{
    return actor->priority && !below(actor, 4) ? FOREVER : some_time(actor);
}

void borrow_token(Actor_t *actor)
{
    Time_t time = any_time(actor);
    if (!succeeded(actor, takeSemaphoreUntil(&semaphore_tokens, time), time))
        return;
    require(borrowers++ < TOKENS, "a token is doubled");
    linger(actor);
    borrowers--;
    giveSemaphore(&semaphore_tokens);
    actor->calls++;
}

void pass_baton(Actor_t *actor)
{
    Time_t time = any_time(actor);
    if (!succeeded(actor, waitEventUntil(&event_baton, time), time))
        return;
    require(!bearers++ && !checkEvent(&event_baton), "the baton is doubled");
    linger(actor);
    bearers--;
    setEvent(&event_baton);
    actor->calls += 2;
}

void await_news(Actor_t *actor)
{
    unsigned over = news_ended;
    Time_t time = some_time(actor);
    if (succeeded(actor, waitEventUntil(&event_news, time), time))
        require(news_begun != over, "an event wakes with no notify");
}

void spread_news(Actor_t *actor)
{
    news_begun++;
    notifyEvent(&event_news);
    news_ended++;
    actor->calls++;
}

void list_signals(World_t *world)
{
    world->semaphores[0] = &semaphore_goods;
    world->semaphores[1] = &semaphore_tokens;
    world->events[0] = &event_baton;
    world->events[1] = &event_news;
}

void close_signals(void)
{
    while (takeSemaphoreUntil(&semaphore_goods, 0))
        untaken--;
    require(!untaken, "a count is lost or doubled");
    int tokens = 0;
    while (takeSemaphoreUntil(&semaphore_tokens, 0))
        tokens++;
    require(tokens == TOKENS, "a token is lost or doubled");
    while (tokens--)
        giveSemaphore(&semaphore_tokens);
    require(checkEvent(&event_baton), "the baton is lost");
    require(!checkEvent(&event_news), "a notify has latched");
}
