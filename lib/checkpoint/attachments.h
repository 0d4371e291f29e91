/* The kinds of attachment that a checkpoint can hold. */
#ifndef CSRD_LIB_CHECKPOINT_ATTACHMENTS_H
#define CSRD_LIB_CHECKPOINT_ATTACHMENTS_H

#include "fluid/fluid.h"

/* The note: bytes that the host asks to have stored with the fluid. */
extern const csrd_attachment_kind csrd_note_kind;

/* The kind of attachment that is stored under `name`, or NULL. */
const csrd_attachment_kind *csrd_stored_kind(const char *name);

#endif
