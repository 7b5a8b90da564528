/* Explores every state that a scenario can reach, depth first, and checks each.
 *
 *   explore [--tickets] [--batches] [--mailbox CAPACITY BYTES] [--limit STATES]
 *           [--allow OUTCOME]... ACTOR...
 *
 * Prints each distinct outcome, then the numbers of states and moves. If any outcomes are allowed,
 * another is a failure. A failure prints the steps that lead to it and exits with 1; to reach the
 * limit exits with 3. */
#include "machine.h"
#include "script.h"
#include "state.h"
#include <kernel/deferred.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_DEPTH = 2000, MAX_OUTCOMES = 4096, EXIT_LIMIT = 3 };

/* The run that is being explored. */
static struct {
    unsigned core;
    char name;
    const char *call, *what;
} steps[MAX_DEPTH];
static size_t depth;

/* The fingerprints of all states seen. The lowest bit marks those of the present run. */
enum { ON_RUN = 1 };
static uint64_t *seen;
static size_t seen_slots, states, moves_made, state_limit = SIZE_MAX;

static char *outcomes[MAX_OUTCOMES];
static const char *allowed[MAX_OUTCOMES];
static size_t allowed_count;

void fail(const char *format, ...)
{
    for (size_t index = 0; index < depth; index++) {
        printf("core %u  %c  %-14s %s\n", steps[index].core + 1, steps[index].name,
               steps[index].call, steps[index].what);
    }
    va_list arguments;
    va_start(arguments, format);
    printf("failure: ");
    vprintf(format, arguments);
    va_end(arguments);
    printf("\n");
    exit(1);
}

static uint64_t *slot_of(uint64_t key)
{
    size_t index = key >> 2;
    while (seen[index &= seen_slots - 1] && (seen[index] ^ key) > ON_RUN)
        index++;
    return &seen[index];
}

static void grow_seen(void)
{
    uint64_t *old = seen;
    size_t old_slots = seen_slots;
    seen_slots = old_slots ? 2 * old_slots : 1 << 12;
    seen = calloc(seen_slots, sizeof *seen);
    require(seen, "out of memory");
    for (size_t index = 0; index < old_slots; index++) {
        if (old[index])
            *slot_of(old[index]) = old[index];
    }
    free(old);
}

static bool is_allowed(const char *outcome)
{
    for (size_t index = 0; index < allowed_count; index++) {
        if (strcmp(allowed[index], outcome) == 0)
            return true;
    }
    return !allowed_count;
}

static void note_outcome(const char *text)
{
    size_t index = 0;
    while (outcomes[index] && strcmp(outcomes[index], text) != 0)
        index++;
    require(index + 1 < MAX_OUTCOMES, "too many outcomes");
    if (!outcomes[index]) {
        require(is_allowed(text), "a wrong outcome: '%s'", text);
        outcomes[index] = strdup(text);
        printf("outcome: %s\n", text);
    }
}

/* An alarm of 0 is a walk that is still under way. */
static void check_alarm(const Core_t *core, const OsCore_t *kernel)
{
    Time_t first = FOREVER;
    for (const OsTimer_t *head = kernel->timers; head; head = head->lower) {
        if (head->priority >= kernel->ready->effective_priority && head->when < first)
            first = head->when;
    }
    require(core->alarm <= first, "the alarm is late for a timer that could run");
    require(core->alarm == first || !core->alarm, "the alarm is set for a lower timer");
}

static void check_unmasked_core(const Core_t *core, const OsCore_t *kernel)
{
    check_core(kernel);
    require(core->self == kernel->ready || kernel->preempt_count || core->own_ipi,
            "the highest ready task does not run");
    /* A task that has joined a queue runs on only as far as its switch. */
    require(kernel->awaited_lock
                ? core->tag == OS_KERNEL_PRIORITY
                : core->tag == core->self->effective_priority || core->self->state != OS_READY,
            "the bus priority is not the running task's");
    if (!os_deferred_is_active(kernel) && !kernel->preempt_count)
        check_alarm(core, kernel);
}

static void check_state(void)
{
    bool all_unmasked = true;
    for (unsigned index = 0; index < OS_CORES; index++) {
        all_unmasked &= !machine_cores[index].masked;
        require(!machine_kernels[index].awaited_lock || !machine_is_at_rest(),
                "a core spins for ever");
    }
    if (!all_unmasked) {
        require(!machine_is_at_rest(), "a core spins for ever");
        return;
    }
    check_world(script_world());
    for (unsigned index = 0; index < OS_CORES; index++) {
        const OsCore_t *kernel = &machine_kernels[index];
        bool has_work = kernel->wake_list || kernel->wake_backlog || kernel->priority_updates ||
                        kernel->software_pending;
        require(!has_work || machine_cores[index].ipi, "a core has work and no IPI");
        require(!kernel->deferred_updates || os_deferred_is_active(kernel),
                "a deferred-work task has work and sleeps");
    }
}

static void explore(uint64_t fingerprint)
{
    uint64_t key = (fingerprint | 2) & ~(uint64_t)ON_RUN, *slot = slot_of(key);
    require(!(*slot & ON_RUN), "the cores can go round this loop for ever");
    if (*slot)
        return;
    *slot = key | ON_RUN;
    if (++states > state_limit)
        exit(EXIT_LIMIT);
    if (2 * states > seen_slots)
        grow_seen();

    if (!machine_deadlocked)
        check_state();
    Move_t moves[MAX_MOVES];
    size_t count = machine_moves(moves);
    if (!count)
        note_outcome(script_outcome());
    require(depth < MAX_DEPTH, "a run does not end");
    for (const Move_t *move = moves; move < moves + count; move++) {
        const Core_t *core = &machine_cores[move->core];
        steps[depth].core = move->core;
        steps[depth].name = script_name(core->self);
        steps[depth].call = script_call(core->self);
        steps[depth++].what = machine_describe(*move);
        Mark_t mark = state_begin_step();
        machine_make(*move);
        moves_made++;
        if (!core->masked)
            check_unmasked_core(core, &machine_kernels[move->core]);
        explore(state_end_step());
        state_undo(mark);
        depth--;
    }
    *slot_of(key) = key;
}

static void read_arguments(char **word, char **end)
{
    for (; word < end; word++) {
        if (strcmp(*word, "--tickets") == 0) {
            machine_options.tickets = true;
        } else if (strcmp(*word, "--batches") == 0) {
            machine_options.batches = true;
        } else if (strcmp(*word, "--limit") == 0 && word + 1 < end) {
            state_limit = strtoul(*++word, NULL, 10);
        } else if (strcmp(*word, "--allow") == 0 && word + 1 < end) {
            require(allowed_count < MAX_OUTCOMES, "too many outcomes");
            allowed[allowed_count++] = *++word;
        } else if (strcmp(*word, "--mailbox") == 0 && word + 2 < end) {
            script_set_mailbox(strtoul(word[1], NULL, 10), strtoul(word[2], NULL, 10));
            word += 2;
        } else {
            script_add_actor(*word);
        }
    }
}

int main(int argc, char **argv)
{
    require(state_end - state_start <= STATE_MAX_BYTES, "the state is too large");
    read_arguments(argv + 1, argv + argc);
    grow_seen();
    state_begin_step();
    machine_start(script_declare);
    uint64_t fingerprint = state_end_step(), checksum = state_checksum();
    explore(fingerprint);
    require(state_checksum() == checksum, "a step has changed the state behind the log's back");
    printf("states: %zu\nmoves: %zu\n", states, moves_made);
    return 0;
}
