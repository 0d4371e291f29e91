/* All of a checkpoint but the particles: a section for the fluid, then one for each attachment. */
#ifndef CSRD_LIB_CHECKPOINT_DESCRIPTION_H
#define CSRD_LIB_CHECKPOINT_DESCRIPTION_H

#include <csrd/checkpoint.h>

#include "checkpoint/section.h"

/* Collective. No collision may be pending. Only rank 0's sections are complete. */
csrd_status csrd_description_write(csrd_fluid *fluid, csrd_section_writer *writer,
                                   csrd_error *error);

/* Collective. Makes the fluid with its attachments but no particles. `options->most_cells` is not
 * 0. If it fails, the caller still destroys `*fluid`. */
csrd_status csrd_description_read(csrd_section_reader *reader,
                                  const csrd_checkpoint_options *options, csrd_fluid **fluid,
                                  csrd_error *error);

#endif
