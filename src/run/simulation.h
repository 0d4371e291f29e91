/* A run's fluid and its outputs. Calls are collective, and return an exit code after reporting any
 * failure. */
#ifndef CSRD_SRC_RUN_SIMULATION_H
#define CSRD_SRC_RUN_SIMULATION_H

#include "run/folder.h"
#include "run/plan.h"
#include "run/trajectory.h"

#include <csrd/csrd.h>

typedef struct simulation {
    const command_context *context;
    const char *folder;
    const char *length_unit, *time_unit; /* NULL unless they were given */
    DIR *lock;
    shared_options shared;
    run_plan plan;
    plan_record record;
    run_table table;

    csrd_fluid *fluid;
    /* NULL if the plan has none. The first three also once resumed, when the fluid owns them. */
    csrd_wall *walls[2];
    csrd_force *force;
    csrd_thermostat *thermostat;
    csrd_measurement *profile, *averages;
    csrd_grid *grid;
    csrd_h5md *trajectory;
} simulation;

/* These make the fluid, from the plan from the folder's checkpoint, or from that of another
 * run, whose folder or file is `source`. They write nothing. */
int simulation_create(simulation *s);
int simulation_branch(simulation *s, const char *source);
int simulation_load(simulation *s);

void simulation_free(simulation *s);

/* Writes the first checkpoint of a new run, and opens the trajectory of any. */
int outputs_begin(simulation *s, bool is_new);

/* The next step at which there is something to write. */
int64_t outputs_next_step(const simulation *s);

/* Writes what is due at this step, but for the checkpoint. */
int outputs_record(simulation *s);

/* Writes the checkpoint, and brings the tables up to date. */
int outputs_save(simulation *s);

/* Draws the profile, if there is one with enough samples. */
int picture_draw(const simulation *s);

#endif
