#include "base/parallel.h"

#include "base/memory.h"
#include "base/proxy.h"

#include <string.h>
#include <unistd.h>

#ifdef _OPENMP
#include <omp.h>
#endif

struct csrd_team {
    int size;
    pid_t process;    /* in which its threads last started, or 0 */
    bool has_proxy;   /* in that process */
    csrd_proxy proxy; /* starts the loops if the caller cannot */
};

typedef struct loop {
    int threads;
    int64_t count;
    csrd_task *task;
    void *context;
    bool is_uneven;
} loop;

static void run_alone(const loop *l)
{
    for (int64_t index = 0; index < l->count; index++)
        l->task(l->context, index, 0);
}

#ifdef _OPENMP

static void run_on_threads(void *job)
{
    const loop l = *(const loop *)job;
    if (l.is_uneven) {
#pragma omp parallel for num_threads(l.threads) schedule(dynamic, 1 + l.count / l.threads / 64)
        for (int64_t index = 0; index < l.count; index++)
            l.task(l.context, index, omp_get_thread_num());
        return;
    }
#pragma omp parallel for num_threads(l.threads) schedule(static)
    for (int64_t index = 0; index < l.count; index++)
        l.task(l.context, index, omp_get_thread_num());
}

/* In bytes, or 0 for the system's default. OpenMP has no call that tells. */
static size_t stack_size(void)
{
    static const char units[] = "bBkKmMgG";
    const char *text = getenv("OMP_STACKSIZE");
    if (!text)
        text = getenv("GOMP_STACKSIZE");
    if (!text)
        return 0;
    char *end;
    const size_t number = strtoul(text, &end, 10);
    end += strspn(end, " \t");
    const char *unit = strchr(units, *end ? *end : 'k');
    return unit ? number << (unit - units) / 2 * 10 : 0;
}

static void *pass_through(void *gate)
{
    (void)pthread_mutex_lock(gate);
    (void)pthread_mutex_unlock(gate);
    return NULL;
}

/* Starts up to `wanted` threads at once, with stacks like OpenMP's, and ends them again. Returns
 * how many started. */
static int try_threads(int wanted)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return 0;
    const size_t stack = stack_size();
    if (stack > 0)
        (void)pthread_attr_setstacksize(&attributes, stack);

    pthread_t threads[CSRD_MOST_THREADS];
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    int started = 0;
    (void)pthread_mutex_lock(&gate);
    while (started < wanted &&
           pthread_create(&threads[started], &attributes, pass_through, &gate) == 0)
        started++;
    (void)pthread_mutex_unlock(&gate);
    for (int k = 0; k < started; k++)
        (void)pthread_join(threads[k], NULL);
    (void)pthread_mutex_destroy(&gate);
    (void)pthread_attr_destroy(&attributes);
    return started;
}

/* OpenMP ends the process if it cannot start a thread, so they are tried first. A team that meets
 * the limit takes half of what there is, and leaves the rest to the host. */
static void start_in_this_process(csrd_team *team)
{
    const int wanted = team->size < omp_get_thread_limit() ? team->size : omp_get_thread_limit();
    const int possible = try_threads(wanted);
    if (possible < wanted)
        team->size = possible < 2 ? 1 : possible / 2;
    const bool needs_proxy = team->size > 1 && csrd_proxy_is_needed();
    team->has_proxy = needs_proxy && csrd_proxy_start(&team->proxy);
    if (needs_proxy && !team->has_proxy)
        team->size = 1;
    team->process = getpid();
}

static void run(csrd_team *team, loop l)
{
    if (!team || team->size == 1 || l.count <= 1) {
        run_alone(&l);
        return;
    }
    /* Inside a parallel region of the host's, its nesting settings apply, and OpenMP's pool of
     * threads is not used. */
    const bool is_nested = omp_get_level() > 0;
    if (!is_nested && team->process != getpid())
        start_in_this_process(team);
    l.threads = team->size;
    if (team->has_proxy && !is_nested)
        csrd_proxy_run(&team->proxy, run_on_threads, &l);
    else
        run_on_threads(&l);
}

static void stop(csrd_team *team)
{
    if (team->has_proxy && team->process == getpid())
        csrd_proxy_stop(&team->proxy);
}

int csrd_thread_count(int requested)
{
    int threads = requested ? requested : omp_get_max_threads();
    return threads < CSRD_MOST_THREADS ? threads : CSRD_MOST_THREADS;
}

#else

static void run(csrd_team *team, loop l)
{
    (void)team;
    run_alone(&l);
}

static void stop(csrd_team *team)
{
    (void)team;
}

int csrd_thread_count(int requested)
{
    (void)requested;
    return 1;
}

#endif

csrd_team *csrd_team_create(int threads)
{
    csrd_team *team = csrd_allocate_zeroed(1, sizeof *team);
    if (team)
        team->size = threads;
    return team;
}

void csrd_team_destroy(csrd_team *team)
{
    if (team)
        stop(team);
    free(team);
}

int csrd_team_size(const csrd_team *team)
{
    return team->size;
}

void csrd_parallel_for(csrd_team *team, int64_t count, csrd_task *task, void *context)
{
    run(team, (loop){.count = count, .task = task, .context = context});
}

void csrd_parallel_for_uneven(csrd_team *team, int64_t count, csrd_task *task, void *context)
{
    run(team, (loop){.count = count, .task = task, .context = context, .is_uneven = true});
}
