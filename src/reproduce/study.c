#include "reproduce/study.h"

#include "output/progress.h"
#include "reproduce/kept.h"

#include <inttypes.h>
#include <stdlib.h>

/* In 24ths of π, and closest where the odd coefficients peak. */
static const int angles[ANGLES] = {0, 1, 2, 4, 6, 8, 12, 16, 20, 24};
#define PARALLEL_SPACING 4 /* the parallel coefficients hardly depend on θ */

/* The drives are stronger than the paper's 0.1, which saves steps as their square. Labels do not
 * affect the motion, so diffusion is linear at any drive, and needs so few samples that its box can
 * be narrower across the gradient. */
static const struct {
    double drive;
    int64_t narrowing;
    int64_t steps[2]; /* in full, and quick */
} slabs[] = {[CSRD_EXPERIMENT_HEAT] = {0.2, 1, {3000, 1500}},
             [CSRD_EXPERIMENT_DIFFUSION] = {1, 2, {4000, 1500}}};
#define QUICK_PIPE_STEPS 5000

double study_angle(int place)
{
    return CSRD_PI * angles[place] / 24;
}

csrd_model study_model(const study *s, csrd_experiment experiment, double theta)
{
    csrd_model model = s->fluid.model;
    model.theta = theta;
    if (experiment == CSRD_EXPERIMENT_DIFFUSION)
        model.per_cell = PAPER_DIFFUSION_PER_CELL;
    return model;
}

void study_box(const study *s, csrd_experiment experiment, csrd_axis axis, int64_t box[3])
{
    for (int side = CSRD_X; side <= CSRD_Z; side++)
        box[side] = s->fluid.box[side] / (side == (int)axis ? 1 : slabs[experiment].narrowing);
}

/* Each run has a seed of its own, so that no two points share their noise. The stride keeps them
 * clear of those of nearby seeds. */
static csrd_fluid_options fluid_of_run(const study *s, csrd_experiment experiment, double theta,
                                       int number)
{
    csrd_fluid_options fluid = s->fluid;
    fluid.model = study_model(s, experiment, theta);
    fluid.seed += (uint64_t)number << 32;
    return fluid;
}

static void plan_points(study *s, csrd_experiment experiment, int64_t steps)
{
    for (int angle = 0; angle < ANGLES; angle++)
        for (int axis = CSRD_Y; axis <= (angles[angle] % PARALLEL_SPACING ? CSRD_Y : CSRD_Z);
             axis++) {
            point *p = &s->points[s->point_count];
            p->angle = angle;
            p->fluid = fluid_of_run(s, experiment, study_angle(angle), SECTIONS + s->point_count++);
            p->options = csrd_experiment_defaults(experiment);
            p->options.axis = (csrd_axis)axis;
            p->options.drive = slabs[experiment].drive;
            p->options.steps = steps;
            study_box(s, experiment, p->options.axis, p->fluid.box);
        }
}

void study_plan(const command_context *context, const shared_options *shared, bool quick, study *s)
{
    *s = (study){.fluid = fluid_options_of(context, shared)};
    for (int kind = CSRD_EXPERIMENT_HEAT; kind <= CSRD_EXPERIMENT_DIFFUSION; kind++) {
        const csrd_experiment experiment = (csrd_experiment)kind;
        plan_points(s, experiment, shared->steps ? shared->steps : slabs[kind].steps[quick]);
        for (int column = 0; column < SECTIONS / 2; column++) {
            const int number = kind * SECTIONS / 2 + column;
            section *pipe = &s->sections[number];
            pipe->fluid = fluid_of_run(s, experiment, column == 0 ? 0 : CSRD_PI / 6, number);
            pipe->options = csrd_pipe_defaults(experiment);
            pipe->options.along = column == 2 ? CSRD_Y : CSRD_Z;
            if (shared->steps || quick)
                pipe->options.steps = shared->steps ? shared->steps : QUICK_PIPE_STEPS;
        }
    }
}

void study_free(study *s)
{
    for (int i = 0; i < SECTIONS; i++)
        free(s->sections[i].cells);
}

/* A point or a section, as work to do and to keep. */
typedef struct job {
    point *point;
    section *section;
    kept_run kept;
    double cost; /* 0 once its results are there */
} job;

static void describe(job *j, const char *kind, const csrd_fluid_options *fluid,
                     csrd_experiment experiment, csrd_axis axis, double drive, int64_t steps)
{
    const csrd_model *m = &fluid->model;
    (void)snprintf(
        j->kept.settings, sizeof j->kept.settings,
        "csrd %s: %s, experiment %d, axis %d, drive %a, steps %" PRId64 ", box %" PRId64 "x%" PRId64
        "x%" PRId64 ", seed %" PRIu64 ", model %d %a %a %a %a %a %a %a, %s\n",
        csrd_version(), kind, (int)experiment, (int)axis, drive, steps, fluid->box[0],
        fluid->box[1], fluid->box[2], fluid->seed, m->dim, m->omega, m->theta, m->per_cell, m->dt,
        m->kT, m->mass, m->cell, csrd_precision_name(fluid->precision));
    j->cost = m->per_cell * (double)steps;
    for (int side = 0; side < 3; side++)
        j->cost *= (double)fluid->box[side];
}

static job point_job(point *p)
{
    job j = {.point = p, .kept.parts = {{&p->transport, sizeof p->transport}}};
    const csrd_experiment_options *o = &p->options;
    describe(&j, "slabs", &p->fluid, o->experiment, o->axis, o->drive, o->steps);
    return j;
}

static job section_job(section *s)
{
    job j = {.section = s,
             .kept.parts = {{&s->result, sizeof s->result},
                            {s->cells, (size_t)section_cell_count(s) * sizeof *s->cells}}};
    const csrd_pipe_options *o = &s->options;
    describe(&j, "pipe", &s->fluid, o->experiment, o->along, o->drive, o->steps);
    return j;
}

static csrd_status run_job(const job *j, const csrd_progress *progress, csrd_error *error)
{
    if (j->point)
        return csrd_experiment_run(&j->point->fluid, &j->point->options, progress,
                                   &j->point->transport, error);
    section *s = j->section;
    return csrd_pipe_run(&s->fluid, &s->options, progress, section_cell_count(s), s->cells,
                         &s->result, error);
}

static int run_jobs(const command_context *context, const job *jobs, int count, const char *folder)
{
    double total = 0, done = 0;
    for (int i = 0; i < count; i++)
        total += jobs[i].cost;
    char label[40];
    progress_bar bar = progress_begin(context, label);
    for (int i = 0; i < count; i++) {
        if (jobs[i].cost == 0)
            continue;
        (void)snprintf(label, sizeof label, "run %d of %d", i + 1, count);
        const csrd_progress progress =
            progress_part(&bar, done / total, (done + jobs[i].cost) / total);
        csrd_error error;
        if (run_job(&jobs[i], &progress, &error) != CSRD_OK)
            return report_error(context, &error);
        if (!kept_save(context, folder, &jobs[i].kept))
            return EXIT_FAILED;
        done += jobs[i].cost;
    }
    progress_erase();
    return EXIT_OK;
}

int study_run(const command_context *context, study *s, const char *folder)
{
    job jobs[MOST_POINTS + SECTIONS];
    int count = 0;
    for (int i = 0; i < s->point_count; i++)
        jobs[count++] = point_job(&s->points[i]);
    for (int i = 0; i < SECTIONS; i++) {
        if (!section_allocate(context, &s->sections[i]))
            return EXIT_FAILED;
        jobs[count++] = section_job(&s->sections[i]);
    }

    char runs[PATH_MAX];
    if (!join_path(context, runs, folder, "runs", "") || !make_folder(context, runs))
        return EXIT_FAILED;
    for (int i = 0; i < count; i++)
        if (kept_load(context, runs, &jobs[i].kept)) {
            jobs[i].cost = 0;
            s->kept++;
        }
    return run_jobs(context, jobs, count, runs);
}
