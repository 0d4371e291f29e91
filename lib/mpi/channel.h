/* csrd_comm over MPI. */
#ifndef CSRD_LIB_CHANNEL_H
#define CSRD_LIB_CHANNEL_H

#include <csrd/mpi.h>

#include "base/comm.h"

/* Collective. Opens a channel on a duplicate of `parent`. */
csrd_status csrd_channel_open(MPI_Comm parent, csrd_comm **comm, csrd_error *error);

MPI_Comm csrd_channel_communicator(const csrd_comm *comm);

/* Succeeds between MPI_Init and MPI_Finalize. */
csrd_status csrd_mpi_check_running(csrd_error *error);

#endif
