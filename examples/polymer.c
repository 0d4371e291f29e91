/* A bead-spring polymer in a slit. The host integrates the chain, and the library is its solvent.
 * The chain starts straight and at rest, and takes the solvent's temperature. */
#include <csrd/csrd.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    BEADS = 24,
    SMALL_STEPS = 10, /* for each collision */
    WARM_UP = 1000,
    STEPS = 5000
};

static const double bead_mass = 10, stiffness = 100, bond_length = 1;

typedef struct chain {
    double position[BEADS][3], velocity[BEADS][3]; /* positions are never wrapped */
} chain;

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static void kick(chain *beads, double time)
{
    for (int i = 0; i + 1 < BEADS; i++) {
        double bond[3];
        for (int axis = 0; axis < 3; axis++)
            bond[axis] = beads->position[i + 1][axis] - beads->position[i][axis];
        double length = sqrt(bond[0] * bond[0] + bond[1] * bond[1] + bond[2] * bond[2]);
        double pull = stiffness * (1 - bond_length / length) * time / bead_mass;
        for (int axis = 0; axis < 3; axis++) {
            beads->velocity[i][axis] += pull * bond[axis];
            beads->velocity[i + 1][axis] -= pull * bond[axis];
        }
    }
}

static void drift(chain *beads, double time)
{
    for (int i = 0; i < BEADS; i++)
        for (int axis = 0; axis < 3; axis++)
            beads->position[i][axis] += beads->velocity[i][axis] * time;
}

/* Velocity Verlet up to the next collision, and then the solvent's step. */
static void advance(csrd_fluid *fluid, chain *beads, double dt)
{
    const csrd_solutes solutes =
        csrd_solutes_describe(BEADS, &beads->position[0][0], &beads->velocity[0][0], bead_mass);
    const double h = dt / SMALL_STEPS;
    csrd_error error;
    for (int small = 0; small < SMALL_STEPS; small++) {
        kick(beads, h / 2);
        drift(beads, h);
        check(csrd_fluid_bounce(fluid, &solutes, h, &error), &error);
        kick(beads, h / 2);
    }
    check(csrd_fluid_step_with(fluid, &solutes, &error), &error);
}

/* Adds this moment's share to the means over the run. */
static void sample(const chain *beads, double *temperature, double gyration[3])
{
    for (int axis = 0; axis < 3; axis++) {
        double centre = 0;
        for (int i = 0; i < BEADS; i++)
            centre += beads->position[i][axis] / BEADS;
        for (int i = 0; i < BEADS; i++) {
            *temperature += bead_mass * pow(beads->velocity[i][axis], 2) / (3.0 * BEADS * STEPS);
            gyration[axis] += pow(beads->position[i][axis] - centre, 2) / (BEADS * STEPS);
        }
    }
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[0] = options.box[1] = 16;
    options.box[2] = 3;
    csrd_fluid *fluid;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);

    csrd_wall *walls[2];
    for (int side = CSRD_LOW; side <= CSRD_HIGH; side++) {
        csrd_wall_options wall = csrd_wall_defaults();
        wall.side = (csrd_side)side;
        check(csrd_wall_create(fluid, &wall, &walls[side], &error), &error);
    }

    chain beads = {0};
    for (int i = 0; i < BEADS; i++) {
        beads.position[i][0] = i * bond_length;
        beads.position[i][2] = 1.5;
    }
    double temperature = 0, gyration[3] = {0};
    for (int step = -WARM_UP; step < STEPS; step++) {
        advance(fluid, &beads, options.model.dt);
        if (step >= 0)
            sample(&beads, &temperature, gyration);
    }
    printf("temperature of the beads  %.3f (solvent %.3f)\n", temperature, options.model.kT);
    printf("radius of gyration        %.2f along the walls, %.2f across the slit\n",
           sqrt(gyration[0] + gyration[1]), sqrt(gyration[2]));

    csrd_wall_destroy(walls[CSRD_LOW]);
    csrd_wall_destroy(walls[CSRD_HIGH]);
    csrd_fluid_destroy(fluid);
    return fabs(temperature / options.model.kT - 1) < 0.1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
