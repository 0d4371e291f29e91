/* LAMMPS as the host: it integrates a Kremer–Grest polymer, and libcsrd is the solvent. Nothing
 * thermostats the chain, which starts at rest, so all its heat comes from the solvent.
 *
 *     cc polymer.c $(pkg-config --cflags --libs csrd liblammps) -lm */
#include <csrd/csrd.h>

#include <lammps/library.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    BEADS = 30,
    BEAD_MASS = 10,
    SIDE = 12,
    SMALL_STEPS = 10, /* of LAMMPS, for each collision */
    WARM_UP = 500,
    STEPS = 3000
};

static void check(csrd_status status, const csrd_error *error)
{
    if (status != CSRD_OK) {
        (void)fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

/* LAMMPS ends the program itself if a command fails. */
#define COMMANDS(lammps, ...)                                                                      \
    do {                                                                                           \
        char text[1024];                                                                           \
        (void)snprintf(text, sizeof text, __VA_ARGS__);                                            \
        lammps_commands_string(lammps, text);                                                      \
    } while (0)

/* The box and the units are the solvent's. The chain starts as a helix. */
static void make_chain(void *lammps, double dt)
{
    COMMANDS(lammps,
             "units lj\n"
             "atom_style bond\n"
             "atom_modify map array\n"
             "region box block 0 %d 0 %d 0 %d\n"
             "create_box 1 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 6\n"
             "mass 1 %d\n"
             "pair_style lj/cut 1.122462\n"
             "pair_modify shift yes\n"
             "pair_coeff 1 1 1.0 1.0\n"
             "bond_style fene\n"
             "bond_coeff 1 30.0 1.5 1.0 1.0\n"
             "special_bonds fene\n"
             "neighbor 0.8 bin\n"
             "neigh_modify delay 0\n"
             "fix move all nve\n"
             "timestep %.17g\n"
             "thermo_style custom step ke etotal\n"
             "thermo_modify norm no\n",
             SIDE, SIDE, SIDE, BEAD_MASS, dt / SMALL_STEPS);
    for (int i = 0; i < BEADS; i++)
        COMMANDS(lammps, "create_atoms 1 single %f %f %f\n", SIDE / 2.0 + 1.6 * cos(0.6 * i),
                 SIDE / 2.0 + 1.6 * sin(0.6 * i), 1 + 0.2 * i);
    for (int id = 1; id < BEADS; id++)
        COMMANDS(lammps, "create_bonds single/bond 1 %d %d\n", id, id + 1);
    COMMANDS(lammps, "run 0 post no\n");
}

/* LAMMPS reorders and reallocates its atoms as it runs, so ask for the arrays every time. */
static csrd_solutes atoms_of(void *lammps)
{
    const int count = lammps_extract_setting(lammps, "nlocal");
    double **position = lammps_extract_atom(lammps, "x");
    double **velocity = lammps_extract_atom(lammps, "v");
    return csrd_solutes_describe(count, count ? position[0] : NULL, count ? velocity[0] : NULL,
                                 BEAD_MASS);
}

static double total_energy(void *lammps, csrd_fluid *fluid)
{
    csrd_totals totals;
    csrd_error error;
    check(csrd_fluid_get_totals(fluid, &totals, &error), &error);
    return totals.energy + lammps_get_thermo(lammps, "etotal");
}

int main(void)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.box[0] = options.box[1] = options.box[2] = SIDE;
    csrd_fluid *fluid;
    csrd_error error;
    check(csrd_fluid_create(&options, &fluid, &error), &error);

    char words[][8] = {"lammps", "-log", "none", "-screen", "none", "-nocite"};
    char *arguments[] = {words[0], words[1], words[2], words[3], words[4], words[5], NULL};
    void *lammps = lammps_open_no_mpi(6, arguments, NULL);
    if (!lammps) {
        (void)fprintf(stderr, "LAMMPS did not start\n");
        return EXIT_FAILURE;
    }
    make_chain(lammps, options.model.dt);

    const double first_energy = total_energy(lammps, fluid);
    double temperature = 0;
    for (int step = -WARM_UP; step < STEPS; step++) {
        const csrd_solutes atoms = atoms_of(lammps);
        check(csrd_fluid_step_with(fluid, &atoms, &error), &error);
        /* Only velocities have changed, so LAMMPS's forces and neighbour lists still hold. */
        COMMANDS(lammps, "run %d pre no post no\n", SMALL_STEPS);
        if (step >= 0)
            temperature += 2 * lammps_get_thermo(lammps, "ke") / (3.0 * BEADS * STEPS);
    }
    const double drift = total_energy(lammps, fluid) / first_energy - 1;
    printf("temperature of the beads            %.3f (solvent %.3f)\n", temperature,
           options.model.kT);
    printf("relative drift of the total energy  %.1e\n", drift);

    lammps_close(lammps);
    lammps_mpi_finalize();
    csrd_fluid_destroy(fluid);
    const bool is_right = fabs(temperature / options.model.kT - 1) < 0.1 && fabs(drift) < 1e-3;
    return is_right ? EXIT_SUCCESS : EXIT_FAILURE;
}
