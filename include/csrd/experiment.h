/* Measuring transport coefficients by simulation, in one call.
 *
 * An experiment makes a periodic fluid of its own, warms it up, measures, and destroys it.
 * "The same bits everywhere" in docs/architecture.md covers its results. */
#ifndef CSRD_EXPERIMENT_H
#define CSRD_EXPERIMENT_H

#include <csrd/fluid.h>
#include <csrd/theory.h>

CSRD_BEGIN_DECLARATIONS

#define CSRD_AUTOMATIC_WARM_UP (-1)

typedef enum csrd_experiment {
    /* Two slabs one cell thick and half a box apart, held at kT (1 - drive) and kT (1 + drive).
     * Along the axis the box must have an even number of cells, at least 10. A fluid under
     * an Andersen rule or the thermostat conducts no heat, and is refused. */
    CSRD_EXPERIMENT_HEAT = 0,
    /* The same slabs, with (1 + drive) / 2 and (1 - drive) / 2 of their particles labelled. */
    CSRD_EXPERIMENT_DIFFUSION = 1,
    /* A shear wave as long as the box, which must have at least 8 cells along the axis. A force
     * holds its peak speed near drive · sqrt(kT/mass). The flow is in the xy-plane. */
    CSRD_EXPERIMENT_VISCOSITY = 2,
    /* Green–Kubo sums in equilibrium, for every kinetic coefficient at once. It ignores the axis
     * and the drive. Its errors fall with the steps and grow with the size, so use a small box.
     * Under an Andersen rule or the thermostat it leaves out the conductivity. */
    CSRD_EXPERIMENT_GREEN_KUBO = 3,
    /* Self-diffusion from the displacements of the particles in equilibrium: every part at once,
     * and the most precise way. It ignores the axis and the drive. A small box is quickest. */
    CSRD_EXPERIMENT_DISPLACEMENT = 4
} csrd_experiment;

typedef struct csrd_experiment_options {
    csrd_experiment experiment;
    csrd_axis axis;  /* of the gradient */
    double drive;    /* from 0.001 to 1, but at most 0.5 for heat */
    int64_t steps;   /* measured, from 16 to 2^40 */
    int64_t warm_up; /* steps before those, to 2^40; CSRD_AUTOMATIC_WARM_UP takes at most `steps` */
    bool thermostat; /* hold every cell at kT, as the default csrd_thermostat does */
    uint64_t reserved[15];
} csrd_experiment_options;

typedef struct csrd_estimate {
    double value; /* NaN if the experiment does not measure it */
    double error; /* the standard error, allowing for correlation in time */
    /* That of csrd_fluid_get_theory, until csrd_experiment_compare puts in another. */
    double theory;
} csrd_estimate;

/* Names and units are those of csrd_theory. A gradient along x or y gives `even` and `odd` parts,
 * and one along z gives `parallel` parts; but a shear wave gives eta1 along z, and else eta2.
 * The collisional parts are those of the axis: their `theory` is kappa_collisional_parallel for
 * heat along z, and eta_col_plane for a wave along x or y. */
typedef struct csrd_transport {
    csrd_estimate kappa_even, kappa_odd, kappa_parallel;
    csrd_estimate kappa_kinetic_even, kappa_kinetic_odd, kappa_kinetic_parallel;
    csrd_estimate kappa_collisional, kappa_collisional_odd;
    csrd_estimate diffusion_even, diffusion_odd, diffusion_parallel;
    csrd_estimate viscosity_even, viscosity_odd;             /* of a wave along z */
    csrd_estimate viscosity_plane_even, viscosity_plane_odd; /* along x or y, and so in 2D */
    csrd_estimate eta0, eta1_even, eta1_odd, eta2_even, eta2_odd;
    csrd_estimate eta_col_even, eta_col_odd;

    int64_t warm_up; /* the steps taken before measuring */

    /* Reasons to distrust the result. */
    bool too_short;     /* too few independent samples, or an even part is uncertain by over 10% */
    bool not_steady;    /* the warm-up was too short for this fluid, or the gradient still drifts */
    bool box_too_small; /* particles keep their velocity over much of the gradient's length */

    bool correlations; /* each `theory` allows for them, as in csrd_theory */

    /* Green–Kubo sums give this under an angular rule, where it differs from eta2_even. */
    csrd_estimate eta2_stretch;
    uint64_t reserved[61];
} csrd_transport;

/* An automatic warm-up, and
 *
 *     experiment   axis   drive   steps
 *     heat          y      0.1     20,000
 *     diffusion     y      0.1     10,000
 *     viscosity     z      0.2     10,000     (set the axis in 2D)
 *     Green–Kubo                  100,000
 *     displacement                 50,000 */
CSRD_API csrd_experiment_options csrd_experiment_defaults(csrd_experiment experiment);

/* Runs an experiment on a fluid made from `fluid_options`, which must give it at least 100
 * particles. A model that csrd_theory_predict refuses is refused here too. `progress` may be NULL.
 * Under MPI the call is collective, and every rank gets the result. */
CSRD_API csrd_status csrd_experiment_run(const csrd_fluid_options *fluid_options,
                                         const csrd_experiment_options *options,
                                         const csrd_progress *progress, csrd_transport *transport,
                                         csrd_error *error);

/* Sets the `theory` of each estimate to what this `theory` predicts for the experiment. Use it to
 * compare a result with the paper's closed forms, or with unbounded space. */
CSRD_API csrd_status csrd_experiment_compare(const csrd_experiment_options *options,
                                             const csrd_theory *theory, csrd_transport *transport,
                                             csrd_error *error);

CSRD_END_DECLARATIONS

#endif
