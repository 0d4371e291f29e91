/* Time averages of the solvent: over the whole box, or as profiles and fields.
 *
 * A measurement samples collisions from its creation on, and never changes the trajectory.
 * A particle counts in the fixed cell where it collides, with the mean of its values before and
 * after the collision. Solutes and virtual particles do not count, and beads and bodies only in the
 * stress. Collisional fluxes are spread
 * over the time that was really streamed, or over dt a collision if there was none. */
#ifndef CSRD_MEASUREMENT_H
#define CSRD_MEASUREMENT_H

#include <csrd/particles.h>
#include <csrd/statistics.h>
#include <csrd/watch.h>

CSRD_BEGIN_DECLARATIONS

typedef struct csrd_measurement csrd_measurement;

/* Density, velocity and temperature are always measured. The rest costs time and memory. */
typedef struct csrd_measurement_options {
    bool resolve[3];        /* a bin for each cell along this axis; otherwise average along it */
    bool heat_flux, stress; /* either costs as much as both */
    int species;   /* the label, 0 to 255, whose density and flux to take, or CSRD_NO_SPECIES */
    int64_t every; /* at least 1: sample when the step number reaches a multiple of this */
    /* Keep the sums of up to 128 blocks of time, for csrd_measurement_read_errors. Every rank holds
     * them all, at 10 kB a bin or more. */
    bool errors;
    uint64_t reserved[15];
} csrd_measurement_options;

/* The averages in one bin. Temperature, fluxes and stress are taken in the frame of the bin's mean
 * `velocity`, so they leave out what the flow carries. So they do with the linear flow of a
 * csrd_shear, and with that between two sliding walls in a bin that spans them. What was not asked
 * for is zero, and so is everything but `centre` and the bodies' stress in a bin that no particle
 * has visited. */
typedef struct csrd_bin {
    double centre[3]; /* a position */
    double density;   /* particles per volume, or per area in 2D */
    double velocity[3];
    double temperature;

    double species_density; /* particles of that species per volume */
    double species_flux[3]; /* particles per area and time */

    double heat_flux_kinetic[3], heat_flux_collisional[3]; /* energy per area and time */
    /* [a][b] is minus the flux of momentum a along axis b, so a pressure p shows as -p on the
     * kinetic diagonal. The collisional stress is not symmetric. */
    double stress_kinetic[3][3], stress_collisional[3][3];
    /* The beads' and bodies' part of the sum of those two. All but their own motion counts as
     * collisional: forces, bounces, cut cells and contacts. A body's is spread over its inside. */
    double stress_suspended[3][3];
    uint64_t reserved[7];
} csrd_bin;

/* One bin for the whole box, sampled every step, with no heat flux, stress or species. */
CSRD_API csrd_measurement_options csrd_measurement_defaults(void);

CSRD_API csrd_status csrd_measurement_create(csrd_fluid *fluid,
                                             const csrd_measurement_options *options,
                                             csrd_measurement **measurement, csrd_error *error);

CSRD_API void csrd_measurement_destroy(csrd_measurement *measurement);

/* Takes the oldest measurement that a checkpoint restored, with its sums. */
CSRD_API csrd_status csrd_measurement_claim(csrd_fluid *fluid, csrd_measurement **measurement,
                                            csrd_error *error);

/* Forgets the samples so far, as after a warm-up. */
CSRD_API csrd_status csrd_measurement_reset(csrd_measurement *measurement, csrd_error *error);

CSRD_API csrd_status csrd_measurement_get_options(const csrd_measurement *measurement,
                                                  csrd_measurement_options *options,
                                                  csrd_error *error);

/* The number of bins along each axis: the box's cells if it is resolved, and otherwise 1. */
CSRD_API csrd_status csrd_measurement_get_shape(const csrd_measurement *measurement,
                                                int64_t shape[3], csrd_error *error);

/* The number of collisions sampled since the measurement was made or reset. */
CSRD_API csrd_status csrd_measurement_get_samples(csrd_measurement *measurement, int64_t *samples,
                                                  csrd_error *error);

/* Copies out `count` bins from number `first` on. Bin (i, j, k) has the number
 * i + shape[0] · (j + shape[1] · k). Under MPI every rank asks for the same bins, and gets them.
 *
 * Returns CSRD_ERROR_STATE if no collision has been sampled, and CSRD_ERROR_RANGE if a sampled
 * particle was faster than 10,000 times the thermal speed sqrt(kT/mass). */
CSRD_API csrd_status csrd_measurement_read(csrd_measurement *measurement, int64_t first,
                                           int64_t count, csrd_bin *bins, csrd_error *error);

/* The same for the standard error of each of a bin's averages, by the jackknife over blocks of time
 * and csrd_statistics_mean. It needs CSRD_LEAST_SAMPLES samples of a steady state.
 *
 * `independent` may be NULL. It gets how many independent blocks each error rests on: do not trust
 * one with under CSRD_ENOUGH_SAMPLES. */
CSRD_API csrd_status csrd_measurement_read_errors(csrd_measurement *measurement, int64_t first,
                                                  int64_t count, csrd_bin *errors,
                                                  csrd_bin *independent, csrd_error *error);

/* What its watch has noticed since it was made or reset. The speed is also that of any bin against
 * their mean flow, as far as it is beyond the noise. It needs `errors`, and involves no other
 * rank. */
CSRD_API csrd_status csrd_measurement_get_doubts(const csrd_measurement *measurement,
                                                 csrd_doubts *doubts, csrd_error *error);

/* What a fluid under a csrd_shear shows of itself, with all its beads and bodies. It is read from
 * the symmetric stress S that drives the same flow; docs/measurement.md has the formulas. */
typedef struct csrd_rheology {
    double rate;
    csrd_mean viscosity_even; /* S[flow][gradient] over the rate */
    csrd_mean viscosity_odd;
    csrd_mean first_normal;  /* S[flow][flow] − S[gradient][gradient] */
    csrd_mean second_normal; /* S[gradient][gradient] less that along the third axis; 0 in 2D */
    uint64_t reserved[32];
} csrd_rheology;

/* It needs a measurement of one bin, with `stress` and `errors`, whose CSRD_LEAST_SAMPLES or more
 * samples have all had the present shear rate. That must not be 0. */
CSRD_API csrd_status csrd_measurement_get_rheology(csrd_measurement *measurement,
                                                   csrd_rheology *rheology, csrd_error *error);

/* The steady flow that the fluid's theory predicts for a profile: three doubles for each of so many
 * equal `layers`, as their means. There is one for uniform shear, about its measured drift, and for
 * a plain channel between two no-slip walls, which may slide, with any uniform force. Anything else
 * gives CSRD_ERROR_STATE, as does a driven channel whose measured temperature is over 5% from that
 * of its theory. */
CSRD_API csrd_status csrd_measurement_predict_flow(csrd_measurement *measurement, int64_t layers,
                                                   double *velocity, csrd_error *error);

CSRD_END_DECLARATIONS

#endif
