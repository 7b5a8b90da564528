/* What script.c, which runs the actors, shares with calls.c, which has their words. */
#ifndef MODEL_ACTOR_H
#define MODEL_ACTOR_H

#include "machine.h"
#include "script.h"

enum { MUTEXES = 3, RESOURCES = 2, LOCKS = MUTEXES + RESOURCES, MAX_CALLS = 16, MAX_NOTES = 15 };

/* "lock a 15" has a word, a letter and a number. With no number, it is FOREVER. */
typedef struct Call {
    void (*run)(const struct Call *call);
    char letter;
    Time_t number;
    char text[24];
} Call_t;

typedef struct {
    unsigned core, priority;
    bool created; /* by another's `create`, not at boot */
    bool joined;
    bool controlled, aborted, killed; /* some script has such a word for it */
    size_t call_count;
    Call_t calls[MAX_CALLS];
} Script_t;

/* The model's own books on an actor, against which the kernel is checked. */
typedef struct {
    char notes[MAX_NOTES + 1];
    uint8_t next_call;
    uint8_t priority;
    uint8_t sent;
    uint8_t saved;
    uint8_t depths[LOCKS];
    bool started, ending;
} Actor_t;

extern Script_t scripts[MAX_TASKS];
extern Actor_t actors[MAX_TASKS];
extern char marks[MAX_NOTES + 1];

/* The index of the actor that runs. */
size_t actor_index(void);

/* A task's entry. */
void actor_main(void *unused);

/* Fills in `run`, or returns false. */
bool calls_find(Call_t *call, const char *word);

/* Sets the objects up, and lists them. */
void calls_prepare(World_t *world, size_t mailbox_capacity, size_t message_bytes);

/* The same two, for the words of object_calls.c. */
bool object_calls_find(Call_t *call, const char *word);
void object_calls_prepare(World_t *world, size_t capacity);

/* Of control_calls.c, if it is linked. The last two take an actor's index. */
__attribute__((weak)) bool control_calls_find(Call_t *call, const char *word);
__attribute__((weak)) void control_calls_prepare(size_t index);
__attribute__((weak)) void control_calls_free(size_t index);

/* Adds to the running actor's notes. */
void calls_note(char letter);

/* Checks and notes how a wait has ended. */
bool calls_ended(const Call_t *call, Result_t result);

/* The highest ceiling of the resources that an actor holds, or 0. */
unsigned calls_ceiling_priority(const Actor_t *actor);

#endif
