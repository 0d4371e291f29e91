/* The one attachment through which all solids take part in a step. Its parts are below it:
 *
 *   solid/   the one rigid body, its ledger, and the list of them all
 *   shape/   the geometry of each kind
 *   scene/   all solids at one time, and finding those near a place
 *   flight/  bounces, in the order of time
 *   pin/     the cut cells, in a collision */
#ifndef CSRD_LIB_SURFACES_H
#define CSRD_LIB_SURFACES_H

#include "surface/flight/stream.h"
#include "surface/pin/pins.h"

/* The axes along which the solvent could flow round the box, when its solids had this outline. */
typedef struct csrd_passages {
    uint64_t outline;
    bool along[3];
    double sealed; /* the share of its volume from which it could not */
} csrd_passages;

typedef struct csrd_surfaces {
    csrd_attachment attachment;
    csrd_solids solids;
    csrd_scene scene;
    csrd_solid_flights flights;
    csrd_pins pins;
    csrd_passages passages;
} csrd_surfaces;

/* Collective. The fluid's surfaces, which it owns; they are attached on the first call. */
csrd_status csrd_surfaces_of(csrd_fluid *fluid, csrd_surfaces **surfaces, csrd_error *error);

/* The same if they have been attached, and else NULL. */
csrd_surfaces *csrd_surfaces_find(const csrd_fluid *fluid);

/* The fluid's solids. The list is empty if it has never had any. */
const csrd_solids *csrd_solids_of(const csrd_fluid *fluid);

/* Refuses a shear with this gradient, if any of them cannot be in one. */
csrd_status csrd_surfaces_check_can_slide(const csrd_fluid *fluid, int gradient, csrd_error *error);

/* Fails if any body is past the limits of csrd_check_state, as a reason not to go on. */
csrd_status csrd_surfaces_check_run(const csrd_surfaces *surfaces, csrd_error *error);

/* Checks that a step can be taken, and adds to its plan whether cells are rescaled and which
 * particles are excluded. */
csrd_status csrd_surfaces_prepare(csrd_surfaces *surfaces, csrd_plan *plan, csrd_error *error);

/* Call it after any step that has been planned, or refused. */
void csrd_surfaces_end_step(const csrd_fluid *fluid);

/* In a checking build, after a flight: asserts that no particle is inside a solid. */
void csrd_surfaces_verify(const csrd_surfaces *surfaces);

#endif
