/* Scenarios: a few actors, each a task or a handler that follows a script of kernel calls.
 * scenarios.toml explains the words. */
#ifndef MODEL_SCRIPT_H
#define MODEL_SCRIPT_H

#include "verdict.h"

#include "invariants.h"

/* Before the machine starts. An actor is "CORE PRIORITY call; call", and priority 0 a handler. */
void script_add_actor(const char *text);
void script_set_mailbox(size_t capacity, size_t bytes);

/* For `machine_start`. */
void script_declare(void);

/* The tasks and the objects that exist now. */
const World_t *script_world(void);

/* A task's letter, and the call that it is in. */
char script_name(const Task_t *task);
const char *script_call(const Task_t *task);

/* What the actors have seen, at the end of a run. The next call overwrites the text. */
const char *script_outcome(void);

bool script_is_spinlock(const OsLock_t *lock);

#endif
