/* Semaphores with names. They are on the heap, and last until they are unlinked and closed. There
 * is one user, so a mode is not kept. */
#include <compat/posix/wait.h>
#include <semaphore.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NAME = 255 };

/* `names_lock` guards all but the semaphore. */
typedef struct Named {
    sem_t semaphore;
    OsLabel_t label;
    struct Named *next;
    unsigned opens;
    bool is_linked;
    char name[];
} Named_t;

static pthread_mutex_t names_lock = PTHREAD_MUTEX_INITIALIZER;
static Named_t *all_named;

/* The link that points at it, or the list's last. Slashes in front make no difference. */
static Named_t **find(const char *name)
{
    name += strspn(name, "/");
    Named_t **link = &all_named;
    while (*link && !((*link)->is_linked && !strcmp((*link)->name, name)))
        link = &(*link)->next;
    return link;
}

static int create(Named_t **link, const char *name, unsigned value)
{
    name += strspn(name, "/");
    if (!*name || value > SEM_VALUE_MAX)
        return EINVAL;
    Named_t *named = calloc(1, sizeof *named + strlen(name) + 1);
    if (!named)
        return ENOSPC;
    sem_init(&named->semaphore, 0, value);
    named->is_linked = true;
    os_label_set(&named->label, named, strcpy(named->name, name));
    *link = named;
    return 0;
}

static void free_if_unused(Named_t **link)
{
    Named_t *named = *link;
    if (named->opens || named->is_linked)
        return;
    *link = named->next;
    os_label_set(&named->label, named, NULL);
    if (!sem_destroy(&named->semaphore))
        free(named);
}

sem_t *sem_open(const char *name, int flags, ...)
{
    unsigned value = 0;
    if (flags & O_CREAT) {
        va_list rest;
        va_start(rest, flags);
        (void)va_arg(rest, unsigned); /* the mode */
        value = va_arg(rest, unsigned);
        va_end(rest);
    }
    pthread_mutex_lock(&names_lock);
    Named_t **link = find(name);
    int error = 0;
    if (strlen(name) > LONGEST_NAME)
        error = ENAMETOOLONG;
    else if (!*link)
        error = flags & O_CREAT ? create(link, name, value) : ENOENT;
    else if (flags & O_CREAT && flags & O_EXCL)
        error = EEXIST;
    Named_t *named = error ? NULL : *link;
    if (named)
        named->opens++;
    pthread_mutex_unlock(&names_lock);
    return os_errno_result(error) ? SEM_FAILED : &named->semaphore;
}

int sem_close(sem_t *semaphore)
{
    pthread_mutex_lock(&names_lock);
    Named_t **link = &all_named;
    while (*link && &(*link)->semaphore != semaphore)
        link = &(*link)->next;
    bool is_open = *link && (*link)->opens;
    if (is_open) {
        (*link)->opens--;
        free_if_unused(link);
    }
    pthread_mutex_unlock(&names_lock);
    return os_errno_result(is_open ? 0 : EINVAL);
}

int sem_unlink(const char *name)
{
    if (strlen(name) > LONGEST_NAME)
        return os_errno_result(ENAMETOOLONG);
    pthread_mutex_lock(&names_lock);
    Named_t **link = find(name);
    bool exists = *link;
    if (exists) {
        (*link)->is_linked = false;
        free_if_unused(link);
    }
    pthread_mutex_unlock(&names_lock);
    return os_errno_result(exists ? 0 : ENOENT);
}
