/* The memory that a checkpoint passes through. */
#ifndef CSRD_LIB_CHECKPOINT_SIZE_H
#define CSRD_LIB_CHECKPOINT_SIZE_H

/* A lower bound on the temporary memory that saving takes, per particle of the fluid. */
double csrd_checkpoint_scratch_a_particle(void);

#endif
