/* Keeping a second writer off a file, while readers come and go. */
#ifndef CSRD_LIB_H5MD_CLAIM_H
#define CSRD_LIB_H5MD_CLAIM_H

#include <stdbool.h>

/* False if another has claimed the file. The claim lasts until the descriptor is closed, or its
 * process dies. A file system that has no locks lets everyone in. */
bool csrd_claim_file(int descriptor);

/* Takes the lock of HDF5's readers. False if another program is writing through HDF5. Give it up
 * once the file is marked as being written, which keeps those out: on NFS it would hide the claim.
 */
bool csrd_hold_off_hdf5(int descriptor);
void csrd_admit_hdf5(int descriptor);

/* Closes the descriptor, and ends the claim even if it has copies, as a forked child does. */
void csrd_release_file(int descriptor);

#endif
