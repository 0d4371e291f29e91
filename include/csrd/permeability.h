/* The permeability of a fluid's solids, by Darcy's law:
 *
 *     superficial velocity = tensor · (force on a unit volume of solvent) / viscosity.
 *
 * The superficial velocity is the mean over the whole box, solids included. */
#ifndef CSRD_PERMEABILITY_H
#define CSRD_PERMEABILITY_H

#include <csrd/experiment.h>

CSRD_BEGIN_DECLARATIONS

typedef struct csrd_permeability_options {
    /* From 0.0001 to 0.5: the standard error to reach in each diagonal element, as a share of it.
     * Sealed pores add an error that no run can lower, and that this leaves out. */
    double tolerance;
    int64_t most_steps; /* for all axes together, from 4096 to 2^40 */
    /* From 0.01 to 4: scales the limits to which the force is raised. Halve it to check that the
     * flow is linear, which takes four times the steps. */
    double drive;
    uint64_t reserved[16];
} csrd_permeability_options;

typedef struct csrd_permeability {
    /* In length². [a][b] gives the flow along a for a force along b. `even` is symmetric and `odd`
     * antisymmetric, and the tensor is their sum. Each `theory` is NaN. */
    csrd_estimate tensor[3][3], even[3][3], odd[3][3];
    double viscosity; /* viscosity_even of csrd_fluid_get_theory, under the thermostat */
    double porosity;  /* the solvent's share of the box, sealed pores included */

    /* For the flow along each axis. They are 0 if no pore leads round the box along it, and so are
     * the tensor's row and column. */
    double throat[3];      /* the diameter of the largest ball that passes, to half a cell */
    double force[3];       /* on a particle, at the end */
    double mach[3];        /* the fastest cell's speed, with its noise, over sqrt(kT/mass) */
    double reynolds[3];    /* of that speed and the throat */
    double compression[3]; /* the root mean square change of density, as a share of it */
    int64_t steps;         /* taken in all */

    /* Reasons to distrust the result. The remedy for the first two is a larger most_steps. */
    bool too_short;       /* it has not reached the tolerance, or has too few independent samples */
    bool not_steady;      /* the flow had no time to settle */
    bool too_fast;        /* the flow was beyond the linear range */
    bool coarse_cells;    /* a throat is too narrow for the cells; see `magnification` */
    bool long_free_path;  /* or for the mean free path; see that, or `longest_dt` */
    bool rough_viscosity; /* the theory is only an estimate for this fluid, and scales the tensor */

    /* The same shape in a box this many times as large raises neither doubt about throats. */
    double magnification;
    double longest_dt; /* that does not raise long_free_path */
    uint64_t reserved[32];
} csrd_permeability;

/* A tolerance of 0.02, at most 10,000,000 steps, and a drive of 1. */
CSRD_API csrd_permeability_options csrd_permeability_defaults(void);

/* Drives the fluid to and fro along each axis, under a thermostat, and measures its flow past its
 * walls, obstacles and fixed bodies. `options` and `progress` may be NULL.
 *
 * The steps count as those of csrd_fluid_run do, in the step number and in the solids' ledgers, and
 * the fluid is left flowing. Whatever the call attaches it takes off again, also if it fails.
 *
 * It gives CSRD_ERROR_STATE for a fluid with a force, a shear, a measurement, bodies of sites, a
 * solid that moves or can move, more than one temperature or theta, no grid shift, or under 100
 * particles. It gives CSRD_ERROR_RANGE if nothing resists a flow in some direction. Under MPI it is
 * collective, and every rank gets the result. */
CSRD_API csrd_status csrd_permeability_run(csrd_fluid *fluid,
                                           const csrd_permeability_options *options,
                                           const csrd_progress *progress,
                                           csrd_permeability *permeability, csrd_error *error);

CSRD_END_DECLARATIONS

#endif
