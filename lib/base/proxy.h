/* A thread that starts parallel regions in the caller's place. Only builds with OpenMP have it.
 *
 * GCC's OpenMP keeps idle workers for each thread that has started a region. A fork copies that
 * record but not the workers, so the child's next region waits for them for ever. A new thread has
 * no such record, and gets workers of its own. */
#ifndef CSRD_LIB_PROXY_H
#define CSRD_LIB_PROXY_H

#include <pthread.h>
#include <stdbool.h>

typedef struct csrd_proxy {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    void (*work)(void *job); /* NULL while it is idle */
    void *job;
    bool must_stop;
} csrd_proxy;

/* False if no fork can have left OpenMP with a record of workers that are gone. */
bool csrd_proxy_is_needed(void);

/* Overwrites `proxy`, which must then not move. False if the system refuses. */
bool csrd_proxy_start(csrd_proxy *proxy);

/* Both wait for it, so they are only for the process that started it. */
void csrd_proxy_run(csrd_proxy *proxy, void (*work)(void *job), void *job);
void csrd_proxy_stop(csrd_proxy *proxy);

#endif
