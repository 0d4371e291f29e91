/* What a run is to do, and how far its table has got. Both travel in the checkpoint's note, so
 * they always match the fluid. */
#ifndef CSRD_SRC_RUN_PLAN_H
#define CSRD_SRC_RUN_PLAN_H

#include "cli/options.h"
#include "for_command.h"

#include <csrd/output.h>

#define MOST_STEPS INT64_C(1000000000000000) /* a table's doubles hold these exactly */

enum {
    CHANNEL_NONE,
    CHANNEL_Y = CSRD_Y,
    CHANNEL_Z = CSRD_Z
};

enum {
    FIELDS_AVERAGE,
    FIELDS_INSTANT,
    FIELDS_NONE
};

#define UNIT_BYTES 16

#define CHANNEL_WORDS "none|y|z"
#define FIELDS_WORDS "average|instant|none"
#define THERMOSTAT_WORDS "off|on"

typedef struct run_plan {
    int64_t steps, warm_up;
    int64_t output_every, checkpoint_every;
    int64_t trajectory_every;     /* 0 for none */
    int64_t trajectory_particles; /* negative for all */
    int64_t channel, fields, thermostat;
    double force, wall_speed;
    int64_t from_step;    /* of the checkpoint that it started from, or 0 */
    int64_t driven_steps; /* of those, the last ones that had its drive and its angles */
    char length_unit[UNIT_BYTES], time_unit[UNIT_BYTES]; /* empty if they were not given */
} run_plan;

enum {
    PLAN_SETTINGS = 13,
    ROW_COLUMNS = 7
};

typedef struct run_table {
    int64_t bytes, checksum; /* of what is on the disk */
    csrd_list unsaved;       /* rows of doubles; free it when done */
} run_table;

/* The part of a plan that decides the results, for their records. */
typedef struct plan_record {
    csrd_parameter parameters[PLAN_SETTINGS + 1];
    char words[PLAN_SETTINGS][16];
} plan_record;

void plan_describe(const run_plan *plan, plan_record *record);

/* These are collective, and return an exit code after reporting any failure. */
int plan_store(const command_context *context, const run_plan *plan, const run_table *table,
               csrd_fluid *fluid);

/* Replaces `plan` and `shared` by what the fluid was run with. It refuses what the command line
 * says against that, but for the number of steps and the time between checkpoints. */
int plan_restore(const command_context *context, const csrd_fluid *fluid, run_plan *plan,
                 shared_options *shared, run_table *table);

/* Fills in what the command line leaves out, from the run that the fluid belongs to. It refuses a
 * change that would need other particles or walls. */
int plan_inherit(const command_context *context, const csrd_fluid *fluid, run_plan *plan,
                 shared_options *shared);

/* Checks the plan of a new run, and fills in whether it has a thermostat. */
int plan_settle(const command_context *context, const csrd_model *model, run_plan *plan);

/* EXIT_OK if an allocation succeeded on every rank. */
int check_allocated(const command_context *context, const csrd_fluid *fluid, bool is_allocated);

#endif
