/* A fluid with what a run may attach to it, for the benchmarks that vary that. */
#ifndef TESTS_BENCH_SETUP_H
#define TESTS_BENCH_SETUP_H

#include "experiment/pipe_walls.h"

#include <csrd/csrd.h>

typedef enum measured {
    NOTHING,
    FLOW,
    HEAT_FLUX,
    STRESS
} measured;

/* Zeros take the defaults. */
typedef struct setup {
    const char *name;
    int rival; /* as for an entrant */
    int64_t box[3];
    double per_cell, dt;
    int threads;
    csrd_kernel kernel;
    csrd_precision precision;
    csrd_collision collision;
    bool thermostat, pipe, plates, force, shear, theta_map, pores, reacts;
    bool is_apart; /* a step is a stream and a collide, called apart */
    measured measures;
    bool as_field, with_species; /* the former in place of a profile */

    int side;
    csrd_fluid *fluid;
    csrd_thermostat *held;
    csrd_force *pushed;
    csrd_shear *sheared;
    csrd_chirality *map;
    csrd_measurement *measurement;
    csrd_wall *walls[CSRD_PIPE_FACES];
    csrd_obstacle *gyroid;
    csrd_reactions *reactions;
} setup;

/* In a cube of this side, unless it has a box. */
void set_up(setup *s, int side);
void tear_down(setup *s);

/* Takes a step in the way that it asks for. */
void take_step(const setup *s);

/* Bodies as dense as the solvent, scattered over a `fraction` of a cube. */
typedef struct suspension {
    csrd_bodies *bodies;
    csrd_body *list;
    int64_t count;
} suspension;

/* They are spheroids if `axial` is not 0. */
suspension suspend(csrd_fluid *fluid, int side, double radius, double axial, double fraction,
                   csrd_motion motion);
void end_suspension(suspension *s);

/* Kremer and Grest's chains of 40 beads. */
typedef struct solution {
    csrd_beads *beads;
    csrd_interaction *pairs;
} solution;

solution dissolve(csrd_fluid *fluid, int side, double beads_a_cell, double bending);
void end_solution(solution *s);

/* Weeks, Chandler and Andersen's, between all such `things`. */
csrd_interaction *add_repulsion(csrd_fluid *fluid, csrd_things things, double offset);

#endif
