/* Entrants take turns, round after round. Each round gives ratios of its own, so a busy spell on
 * the machine falls on both sides of them. A race ends when their medians are steady. */
#ifndef TESTS_BENCH_RACE_H
#define TESTS_BENCH_RACE_H

#include <csrd/fluid.h>

#define MOST_ROUNDS 1000
#define AGE 30 /* steps before a race, for the particles start sorted by cell */

typedef struct entrant {
    const char *name;
    double (*take_turn)(void *self); /* gives nanoseconds a particle-step */
    void *self;
    int rival;     /* the number of the entrant that it is compared with */
    bool as_speed; /* the ratio is then the rival's time over its own */
    double times[MOST_ROUNDS];
} entrant;

/* Prints each median, and each ratio's with its quartiles. It gives up after about `patience`
 * seconds, and then says which ratios are unsteady. */
void race(const char *title, entrant *entrants, int count, double patience);

/* A turn of `steps` steps. The steps before it bring a small fluid back into the cache, and wake
 * its threads. */
double time_steps(csrd_fluid *fluid, int steps);

/* Runs a shell command, and returns the number that it prints after a `label` at the start of a
 * line. It ends the benchmark if there is none. */
double number_printed(const char *command, const char *label);

/* HOOMD-blue's turn, in a cube of this side, with the `options` of hoomd_srd.py. It runs under
 * the Python that HOOMD_PYTHON names. */
typedef struct hoomd_scene {
    int side;
    const char *options;
} hoomd_scene;

bool has_hoomd(void);
double run_hoomd(void *scene);

/* A fluid of the default model in a cube, on one thread. */
csrd_fluid_options cube_options(int side);

/* Steps for a turn of a few hundredths of a second. */
int steps_for(int side);

#endif
