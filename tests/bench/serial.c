/* The share of a step at L = 64 that threads would not divide. The linker sends the library's
 * parallel loops through here, and the rest of a step on one thread is serial. */
#include "bench/race.h"
#include "bench/setup.h"
#include "bench/timing.h"

#include "base/parallel.h"

#define STEPS 30 /* beads are laid out anew only every few */

static double divided;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
typedef void parallel_loop(csrd_team *team, int64_t count, csrd_task *task, void *context);
parallel_loop __real_csrd_parallel_for, __real_csrd_parallel_for_uneven, __wrap_csrd_parallel_for,
    __wrap_csrd_parallel_for_uneven;

static void time_loop(parallel_loop *loop, csrd_team *team, int64_t count, csrd_task *task,
                      void *context)
{
    const double start = seconds();
    loop(team, count, task, context);
    divided += team ? seconds() - start : 0;
}

void __wrap_csrd_parallel_for(csrd_team *team, int64_t count, csrd_task *task, void *context)
{
    time_loop(__real_csrd_parallel_for, team, count, task, context);
}

void __wrap_csrd_parallel_for_uneven(csrd_team *team, int64_t count, csrd_task *task, void *context)
{
    time_loop(__real_csrd_parallel_for_uneven, team, count, task, context);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void report(const char *name, const setup *s, const csrd_solutes *solutes)
{
    double serial = 0, total = 0;
    for (int step = 0; step < STEPS; step++) {
        if (solutes)
            *solutes->position[CSRD_X] += 1e-6; /* or the step takes them for frozen */
        const double start = seconds();
        divided = 0;
        if (solutes)
            check(csrd_fluid_step_with(s->fluid, solutes, &error));
        else
            take_step(s);
        const double taken = seconds() - start;
        total += taken;
        serial += taken - divided;
    }
    printf("  %-40s %6.2f%%\n", name, 100 * serial / total);
}

static void report_solutes(void)
{
    static double position[10000][3], velocity[10000][3];
    setup s = {0};
    set_up(&s, 64);
    check(csrd_fluid_read(s.fluid, 10000, NULL, *position, *velocity, NULL, &error));
    const csrd_solutes solutes = csrd_solutes_describe(10000, *position, *velocity, 1);
    report("10,000 solutes", &s, &solutes);
    tear_down(&s);
}

static void report_spheres(const char *name, double radius, double fraction)
{
    setup s = {0};
    set_up(&s, 64);
    suspension spheres = suspend(s.fluid, 64, radius, 0, fraction, CSRD_MOTION_FREE);
    report(name, &s, NULL);
    end_suspension(&spheres);
    tear_down(&s);
}

static void report_chains(const char *name, double beads_a_cell)
{
    setup s = {0};
    set_up(&s, 64);
    solution chains = dissolve(s.fluid, 64, beads_a_cell, 0);
    check(csrd_fluid_run(s.fluid, AGE, NULL, &error));
    report(name, &s, NULL);
    end_solution(&chains);
    tear_down(&s);
}

int main(void)
{
    setup list[] = {{.name = "the bare fluid"},
                    {"the same, in single", .precision = CSRD_PRECISION_SINGLE},
                    {"dt = 1", .dt = 1},
                    {"a thermostat", .thermostat = true},
                    {"the heat pipe's walls", .pipe = true},
                    {"a channel", .thermostat = true, .plates = true, .force = true},
                    {"a gyroid's pores", .pores = true},
                    {"two reactions", .reacts = true},
                    {"stream and collide apart", .is_apart = true},
                    {"shear", .shear = true},
                    {"a profile with the stress", .measures = STRESS},
                    {"srd-angular", .collision = CSRD_COLLISION_SRD_ANGULAR},
                    {"srd-strain", .collision = CSRD_COLLISION_SRD_STRAIN}};
    printf("The serial share of a step, L = 64:\n");
    for (setup *s = list; s < list + sizeof list / sizeof *list; s++) {
        set_up(s, 64);
        report(s->name, s, NULL);
        tear_down(s);
    }
    report_solutes();
    report_spheres("radius 4 at 10%, free", 4, 0.1);
    report_spheres("radius 2 at 30%, free", 2, 0.3);
    report_chains("chains, 0.1 bead a cell", 0.1);
    report_chains("chains, 0.4 bead a cell", 0.4);
    return EXIT_SUCCESS;
}
