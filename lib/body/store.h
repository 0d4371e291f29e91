/* Bodies in a checkpoint. */
#ifndef CSRD_LIB_BODY_STORE_H
#define CSRD_LIB_BODY_STORE_H

#include "body/body.h"

/* What release 1.0 stored of a body, and the rest. */
void csrd_body_archive(csrd_body *body, csrd_archive *archive);
void csrd_body_archive_more(csrd_body *body, csrd_archive *archive);

/* What the section of shapes stores. */
void csrd_body_write_shape(csrd_body *body, csrd_archive *archive);

void csrd_bodies_save(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_bodies_read(csrd_bodies *empty, csrd_archive *archive, csrd_error *error);
bool csrd_bodies_save_more(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_bodies_load_more(csrd_attachment *self, csrd_archive *archive, csrd_error *error);
bool csrd_bodies_save_frames(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_bodies_load_frames(csrd_attachment *self, csrd_archive *archive,
                                    csrd_error *error);
bool csrd_bodies_save_shapes(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_bodies_load_shapes(csrd_attachment *self, csrd_archive *archive,
                                    csrd_error *error);

void csrd_body_write_layers(csrd_body *body, csrd_archive *archive);
bool csrd_bodies_save_layers(csrd_attachment *self, csrd_archive *archive);
csrd_status csrd_bodies_load_layers(csrd_attachment *self, csrd_archive *archive,
                                    csrd_error *error);

#endif
