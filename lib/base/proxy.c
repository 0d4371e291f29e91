#include "base/proxy.h"

#ifdef _OPENMP

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef KMP_VERSION_MAJOR

bool csrd_proxy_is_needed(void)
{
    return false; /* LLVM's and Intel's OpenMP start afresh in a child */
}

#else

enum {
    FIELDS_FROM_NAME_TO_FLAGS = 7, /* in /proc/self/stat */
    FORKED_WITHOUT_EXEC = 0x40     /* Linux's PF_FORKNOEXEC */
};

/* Asking the kernel also covers a fork from before this library was loaded. If it does not tell,
 * assume the worst. */
bool csrd_proxy_is_needed(void)
{
    char line[256] = {0};
    FILE *file = fopen("/proc/self/stat", "re");
    if (!file)
        return true;
    (void)fread(line, 1, sizeof line - 1, file);
    (void)fclose(file);
    const char *field = strrchr(line, ')');
    for (int k = 0; field && k < FIELDS_FROM_NAME_TO_FLAGS; k++)
        field = strchr(field + 1, ' ');
    return !field || strtoul(field, NULL, 10) & FORKED_WITHOUT_EXEC;
}

#endif

static void *serve(void *argument)
{
    csrd_proxy *self = argument;
    (void)pthread_mutex_lock(&self->lock);
    while (!self->must_stop) {
        if (!self->work) {
            (void)pthread_cond_wait(&self->changed, &self->lock);
            continue;
        }
        self->work(self->job);
        self->work = NULL;
        (void)pthread_cond_signal(&self->changed);
    }
    (void)pthread_mutex_unlock(&self->lock);
    return NULL;
}

bool csrd_proxy_start(csrd_proxy *proxy)
{
    *proxy = (csrd_proxy){.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    return pthread_create(&proxy->thread, NULL, serve, proxy) == 0;
}

void csrd_proxy_run(csrd_proxy *proxy, void (*work)(void *job), void *job)
{
    (void)pthread_mutex_lock(&proxy->lock);
    proxy->work = work;
    proxy->job = job;
    (void)pthread_cond_signal(&proxy->changed);
    while (proxy->work)
        (void)pthread_cond_wait(&proxy->changed, &proxy->lock);
    (void)pthread_mutex_unlock(&proxy->lock);
}

void csrd_proxy_stop(csrd_proxy *proxy)
{
    (void)pthread_mutex_lock(&proxy->lock);
    proxy->must_stop = true;
    (void)pthread_cond_signal(&proxy->changed);
    (void)pthread_mutex_unlock(&proxy->lock);
    (void)pthread_join(proxy->thread, NULL);
    (void)pthread_cond_destroy(&proxy->changed);
    (void)pthread_mutex_destroy(&proxy->lock);
}

#endif
