/* What the handles of walls and obstacles share: their options, their uptake and its stored form.
 */
#ifndef CSRD_LIB_FACE_H
#define CSRD_LIB_FACE_H

#include "surface/owner.h"

typedef struct csrd_face {
    csrd_owner owner;
    const csrd_group *group; /* of its one solid; a wall's plane stays when the wall goes */
    csrd_wall_options options;
} csrd_face;

static inline csrd_solid *csrd_face_solid(const csrd_face *face)
{
    return csrd_scene_solid(&face->owner.surfaces->scene, face->group->span.first);
}

/* Checks everything but the axis, the side and the direction of the velocity. */
csrd_status csrd_face_check(const csrd_fluid *fluid, const csrd_wall_options *options,
                            csrd_error *error);

/* Keeps them, and makes them its solid's boundary. */
void csrd_face_take_options(csrd_face *face, const csrd_wall_options *options);

/* Collective. The same for one that is in use: it fills a new layer, or follows a change of one. */
csrd_status csrd_face_change_options(csrd_face *face, const csrd_wall_options *options,
                                     csrd_error *error);

/* Collective. Its ledger as a checkpoint has it, with all the momentum among the contacts. */
csrd_page csrd_face_total(const csrd_face *face);

/* Collective. */
csrd_status csrd_face_get_uptake(const csrd_face *face, csrd_wall_uptake *uptake,
                                 csrd_error *error);

/* Makes a stored total the books of a face whose own are empty. */
void csrd_face_restore(csrd_face *face, const csrd_page *total);

/* What release 1.0 stored of the options, but for the axis and the side, and of the ledger. */
void csrd_face_archive_options(csrd_wall_options *options, csrd_archive *archive);
void csrd_face_archive_ledger(csrd_page *total, csrd_archive *archive);

/* The rest of both. */
void csrd_face_archive_more(csrd_wall_options *options, csrd_page *total, csrd_archive *archive);

/* The sequel that holds the layer. `self` is a face. */
bool csrd_face_save_layer(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_face_load_layer(csrd_attachment *self, csrd_archive *archive, csrd_error *error);

#endif
