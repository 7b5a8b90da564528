/* Watches every access to the modelled RAM, for data races and for use after free.
 *
 * Cores interleave only at points, so the plain accesses between two points run as one. That
 * loses nothing unless one of them races, and this file shows that none does. The plain accesses
 * of a step stay on a *trail* until their maker's next point, and no access may conflict with a
 * trail. If two accesses can race, the search meets a state where one is on a trail and the other
 * comes. What a task does unmasked goes on a trail of its own, so its core's handler counts too. */
#ifndef MODEL_WATCH_H
#define MODEL_WATCH_H

#include <stdbool.h>
#include <stddef.h>

/* A step runs between these two. Trails are named by fiber, and `core_trail` is the handler's. */
void watch_begin_step(void);
void watch_end_step(unsigned core_trail, unsigned task_trail);

/* Between steps. */
void watch_drop_trail(unsigned trail);

/* Plain accesses get here by themselves, through the compiler's thread-sanitizer hooks. */
void watch_plain(const void *place, size_t bytes, bool writes);
void watch_atomic(const void *place, size_t bytes, bool writes);

/* From now on, any access to this memory fails. */
void watch_free(const void *place, size_t bytes);
bool watch_is_freed(const void *place);

/* These two are in locals.c. The first tells whether this is an ARCH_SHARED_LOCAL whose scope has
 * ended. The second ends the scope of all that the running task has. */
bool watch_is_dead_local(const void *place);
void locals_pop_all(void);

/* Before the search: accesses to this field may race, so each is a point. */
void watch_tolerate(const void *field);

/* Before the search: no access to this field can race in this scenario, so even an atomic one is no
 * point. It is checked as a plain one, which fails if that is wrong. */
void watch_demote(const void *field);
bool watch_is_demoted(const void *field);

#endif
