/* Holding a region at a temperature, or at a composition. */
#ifndef CSRD_THERMOSTAT_H
#define CSRD_THERMOSTAT_H

#include <csrd/particles.h>

CSRD_BEGIN_DECLARATIONS

/* The points from `low` up to but not including `high`, in the host's lengths. An infinite bound
 * means the box's face. It must overlap the box. On a periodic axis it may reach across a face, and
 * wraps. */
typedef struct csrd_region {
    double low[3], high[3];
    uint64_t reserved[8];
} csrd_region;

/* Maxwell–Boltzmann scaling: each collision draws a new thermal energy for every cell whose centre
 * is in the region, and multiplies the velocities about their mean by the scale factor that gives
 * it. Momentum is kept. A cell with no thermal motion to scale is left alone, and so is one that a
 * wall or a body has taken for that collision. Where regions overlap, the newest thermostat
 * rules. */
typedef struct csrd_thermostat csrd_thermostat;

typedef struct csrd_thermostat_options {
    double kT; /* up to 1e8 times the fluid's; 0 takes the fluid's */
    csrd_region region;
    uint64_t reserved[16];
} csrd_thermostat_options;

/* The whole box, at the fluid's kT. */
CSRD_API csrd_thermostat_options csrd_thermostat_defaults(void);

CSRD_API csrd_status csrd_thermostat_create(csrd_fluid *fluid,
                                            const csrd_thermostat_options *options,
                                            csrd_thermostat **thermostat, csrd_error *error);

/* Changes the temperature or the region, from the next step on. */
CSRD_API csrd_status csrd_thermostat_set_options(csrd_thermostat *thermostat,
                                                 const csrd_thermostat_options *options,
                                                 csrd_error *error);

/* The options in force, with kT filled in. */
CSRD_API csrd_status csrd_thermostat_get_options(const csrd_thermostat *thermostat,
                                                 csrd_thermostat_options *options,
                                                 csrd_error *error);

/* Takes the next thermostat, in the order of creation, of a fluid loaded from a checkpoint. */
CSRD_API csrd_status csrd_thermostat_claim(csrd_fluid *fluid, csrd_thermostat **thermostat,
                                           csrd_error *error);

CSRD_API void csrd_thermostat_destroy(csrd_thermostat *thermostat);

/* After each collision, a reservoir gives every particle in its region a species at random. Where
 * regions overlap, the newest reservoir rules. */
typedef struct csrd_reservoir csrd_reservoir;

typedef struct csrd_reservoir_options {
    double fractions[CSRD_SPECIES_LIMIT]; /* the chance of each species; they must add up to 1 */
    csrd_region region;
    uint64_t reserved[16];
} csrd_reservoir_options;

/* The whole box, with every fraction 0. That is refused, so set those that you need. */
CSRD_API csrd_reservoir_options csrd_reservoir_defaults(void);

CSRD_API csrd_status csrd_reservoir_create(csrd_fluid *fluid, const csrd_reservoir_options *options,
                                           csrd_reservoir **reservoir, csrd_error *error);

/* Changes the fractions or the region, from the next step on. */
CSRD_API csrd_status csrd_reservoir_set_options(csrd_reservoir *reservoir,
                                                const csrd_reservoir_options *options,
                                                csrd_error *error);

CSRD_API csrd_status csrd_reservoir_get_options(const csrd_reservoir *reservoir,
                                                csrd_reservoir_options *options, csrd_error *error);

/* Takes the next reservoir, in the order of creation, of a fluid loaded from a checkpoint. */
CSRD_API csrd_status csrd_reservoir_claim(csrd_fluid *fluid, csrd_reservoir **reservoir,
                                          csrd_error *error);

CSRD_API void csrd_reservoir_destroy(csrd_reservoir *reservoir);

CSRD_END_DECLARATIONS

#endif
