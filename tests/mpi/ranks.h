/* What the MPI suites share. Every rank runs every test; `make check-mpi` tries several rank
 * counts. A test usually compares a distributed fluid with a serial one that each rank runs for
 * itself. */
#ifndef TESTS_MPI_RANKS_H
#define TESTS_MPI_RANKS_H

#include "support/test.h"

#include <csrd/mpi.h>

extern int test_rank, test_ranks;

/* Ways to cut a box among the ranks, for tcase_add_loop_test. */
enum {
    CUT_BY_LIBRARY,
    CUT_UNEVENLY,   /* along as many axes as the count allows, with parts one cell thick */
    CUT_INTO_SLABS, /* along x, which needs at least 8 cells */
    CUT_COUNT
};

/* A decomposition for the box of `options`, which lasts until the next call. */
const csrd_decomposition *test_decomposition(const csrd_fluid_options *options, int cut);

#endif
