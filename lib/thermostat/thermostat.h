#ifndef CSRD_LIB_THERMOSTAT_H
#define CSRD_LIB_THERMOSTAT_H

#include "fluid/cell_totals.h"
#include "thermostat/region.h"

extern const csrd_attachment_kind csrd_thermostat_kind, csrd_reservoir_kind;

/* Sets the scale factors of a batch of cells. Where thermostats overlap, the newest holds. */
void csrd_thermostats_rescale(csrd_batch *batch);

/* The temperature of a cell in the coming collision, which is the model's if none holds there. */
double csrd_thermostats_kT(const csrd_plan *plan, uint64_t cell_id);

/* Whether a thermostat holds every cell. If so, `kT` becomes that of the newest that does. */
bool csrd_thermostat_holds_all(const csrd_fluid *fluid, double *kT);

typedef struct csrd_thermostat_loops {
    /* Sets the scale factor of the batch's cells that lie in the bands. */
    void (*rescale)(const csrd_fluid *fluid, const csrd_bands *bands, double kT, csrd_batch *batch);

    /* The same for a rule that redraws velocities. */
    void (*scale_noise)(const csrd_fluid *fluid, const csrd_bands *bands, double kT,
                        csrd_batch *batch);

    /* Lists the chunk's particles that lie in the bands, with a uniform number for each. */
    int (*pick)(const csrd_fluid *fluid, const csrd_bands *bands, const csrd_chunk_visit *visit,
                int picked[CSRD_CHUNK], double uniforms[CSRD_CHUNK]);
} csrd_thermostat_loops;

CSRD_SIMD_DECLARE(const csrd_thermostat_loops, csrd_thermostat_loops);

#endif
