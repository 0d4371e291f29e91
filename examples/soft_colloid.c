/* A soft colloid that repels the solvent. The host applies the force to both, in small steps
 * between collisions. The solvent inside it thins out as Boltzmann's law says. */
#include <csrd/csrd.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SMALL_STEPS = 4, /* for each collision */
    WARM_UP = 300,
    STEPS = 1200,
    SHELLS = 5 /* of equal volume */
};

/* A solvent particle at the distance r has the energy height · (1 − r²/radius²)². */
static const double radius = 2.5, height = 4, colloid_mass = 300;

typedef struct colloid {
    double position[3], velocity[3];
    double potential; /* at the last kick */
} colloid;

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* 1 at the centre, and 0 at the surface. */
static double depth_of(const csrd_neighbour *neighbour)
{
    return 1 - dot(neighbour->offset, neighbour->offset) / (radius * radius);
}

/* Gives the solvent and the colloid equal and opposite impulses. */
static void kick(csrd_probe *probe, colloid *ball, double time)
{
    csrd_neighbour *near;
    int64_t count;
    csrd_error error;
    check(csrd_probe_find(probe, ball->position, radius, &near, &count, &error), &error);
    ball->potential = 0;
    for (int64_t i = 0; i < count; i++) {
        double depth = depth_of(&near[i]), push = 4 * height * depth / (radius * radius);
        ball->potential += height * depth * depth;
        for (int axis = 0; axis < 3; axis++) {
            near[i].impulse[axis] = push * near[i].offset[axis] * time;
            ball->velocity[axis] -= near[i].impulse[axis] / colloid_mass;
        }
    }
    check(csrd_probe_apply(probe, &error), &error);
}

/* Velocity Verlet for both, up to and including the next collision. */
static void advance(csrd_fluid *fluid, csrd_probe *probe, colloid *ball, double dt)
{
    const double h = dt / SMALL_STEPS;
    csrd_error error;
    kick(probe, ball, h / 2);
    for (int small = 1; small <= SMALL_STEPS; small++) {
        check(csrd_fluid_stream(fluid, h, &error), &error);
        for (int axis = 0; axis < 3; axis++)
            ball->position[axis] += ball->velocity[axis] * h;
        kick(probe, ball, small < SMALL_STEPS ? h : h / 2);
    }
    check(csrd_fluid_collide(fluid, &error), &error);
}

static csrd_totals totals_of(csrd_fluid *fluid)
{
    csrd_totals totals;
    csrd_error error;
    check(csrd_fluid_get_totals(fluid, &totals, &error), &error);
    return totals;
}

static double energy_of(csrd_fluid *fluid, const colloid *ball)
{
    return totals_of(fluid).energy + ball->potential +
           colloid_mass * dot(ball->velocity, ball->velocity) / 2;
}

/* Shells of equal volume, from the centre out to one and a fifth radii. */
static double shell_radius(double shell)
{
    return 1.2 * radius * cbrt(shell / SHELLS);
}

static void count_in_shells(csrd_probe *probe, const colloid *ball, double counts[SHELLS])
{
    csrd_neighbour *near;
    int64_t count;
    csrd_error error;
    check(csrd_probe_find(probe, ball->position, shell_radius(SHELLS), &near, &count, &error),
          &error);
    for (int64_t i = 0; i < count; i++) {
        double share = pow(sqrt(dot(near[i].offset, near[i].offset)) / shell_radius(SHELLS), 3);
        counts[(int)fmin(share * SHELLS, SHELLS - 1)]++;
    }
}

/* The mean of exp(−energy / kT) over a shell. */
static double boltzmann_factor(int shell, double kT)
{
    const int points = 100;
    double sum = 0;
    for (int i = 0; i < points; i++) {
        double depth = fmax(0, 1 - pow(shell_radius(shell + (i + 0.5) / points) / radius, 2));
        sum += exp(-height * depth * depth / kT);
    }
    return sum / points;
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[0] = options.box[1] = options.box[2] = 10;
    csrd_fluid *fluid;
    csrd_probe *probe;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);
    check(csrd_probe_create(fluid, &probe, &error), &error);

    colloid ball = {.position = {5, 5, 5}};
    kick(probe, &ball, 0);
    const double first_energy = energy_of(fluid, &ball);
    double counts[SHELLS] = {0};
    for (int step = -WARM_UP; step < STEPS; step++) {
        advance(fluid, probe, &ball, options.model.dt);
        if (step >= 0)
            count_in_shells(probe, &ball, counts);
    }

    const double drift = energy_of(fluid, &ball) / first_energy - 1;
    printf("solvent density, relative to the outermost shell\n");
    for (int shell = 0; shell < SHELLS; shell++)
        printf("  r from %.2f to %.2f  %.3f  (Boltzmann %.3f)\n", shell_radius(shell),
               shell_radius(shell + 1), counts[shell] / counts[SHELLS - 1],
               boltzmann_factor(shell, totals_of(fluid).temperature));
    printf("relative drift of the total energy  %.1e\n", drift);

    csrd_probe_destroy(probe);
    csrd_fluid_destroy(fluid);
    return fabs(drift) < 1e-3 ? EXIT_SUCCESS : EXIT_FAILURE;
}
