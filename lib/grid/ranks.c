/* Dividing the lattice among ranks. */
#include "grid/lattice.h"

#include "base/error.h"

#include <inttypes.h>

static bool is_allowed(const csrd_lattice *lattice, const int wishes[3], const int ranks[3])
{
    for (int axis = 0; axis < 3; axis++)
        if (ranks[axis] > lattice->cells[axis] || (wishes[axis] && wishes[axis] != ranks[axis]))
            return false;
    return true;
}

/* A step waits for the slowest rank, so the cost of a grid of ranks is the cells that its largest
 * part collides or shares with neighbours. */
static double cost_of(const csrd_lattice *lattice, const int ranks[3])
{
    double cost = 1;
    for (int axis = 0; axis < 3; axis++)
        cost *= ceil((double)lattice->cells[axis] / ranks[axis]) + (ranks[axis] > 1);
    return cost;
}

static bool choose_grid(csrd_lattice *lattice, int size, const int wishes[3])
{
    double best = INFINITY;
    for (int x = 1; x <= size; x++)
        for (int y = 1; size % x == 0 && y <= size / x; y++) {
            int ranks[3] = {x, y, size / x / y};
            if (x * y * ranks[2] != size || !is_allowed(lattice, wishes, ranks) ||
                cost_of(lattice, ranks) >= best)
                continue;
            best = cost_of(lattice, ranks);
            for (int axis = 0; axis < 3; axis++)
                lattice->ranks[axis] = ranks[axis];
        }
    return isfinite(best);
}

static csrd_status split_axis(csrd_lattice *lattice, int axis, const int64_t *inner,
                              csrd_error *error)
{
    int parts = lattice->ranks[axis];
    int64_t *splits = lattice->splits[axis] = csrd_allocate(parts + 1, sizeof *splits);
    if (!splits)
        return CSRD_FAIL_MEMORY(error, "the ranks' boundaries");
    splits[0] = 0;
    for (int part = 1; part <= parts; part++) {
        bool given = inner && part < parts;
        splits[part] = given ? inner[part - 1] : lattice->cells[axis] * part / parts;
        if (given && (splits[part] <= splits[part - 1] || splits[part] >= lattice->cells[axis]))
            return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                             "splits[%d][%d] is %" PRId64 ", but must be above %" PRId64
                             " and below the box's %" PRId64 " cells",
                             axis, part - 1, splits[part], splits[part - 1], lattice->cells[axis]);
    }
    return CSRD_OK;
}

csrd_status csrd_lattice_split(csrd_lattice *lattice, const csrd_comm *comm,
                               const struct csrd_decomposition *wishes, csrd_error *error)
{
    const struct csrd_decomposition none = {0};
    if (!wishes)
        wishes = &none;
    if (!choose_grid(lattice, csrd_comm_size(comm), wishes->ranks))
        return CSRD_FAIL(error, CSRD_ERROR_ARGUMENT,
                         "no grid of %d ranks like %dx%dx%d (0 is free) gives each a cell of the "
                         "%" PRId64 "x%" PRId64 "x%" PRId64 " box",
                         csrd_comm_size(comm), wishes->ranks[0], wishes->ranks[1], wishes->ranks[2],
                         lattice->cells[0], lattice->cells[1], lattice->cells[2]);
    int rest = csrd_comm_rank(comm);
    for (int axis = 2; axis >= 0; axis--) {
        CSRD_TRY(split_axis(lattice, axis, wishes->splits[axis], error));
        lattice->place[axis] = rest % lattice->ranks[axis];
        rest /= lattice->ranks[axis];
        lattice->low[axis] = lattice->splits[axis][lattice->place[axis]];
        lattice->high[axis] = lattice->splits[axis][lattice->place[axis] + 1];
    }
    return CSRD_OK;
}

static int rank_at(const csrd_lattice *lattice, const int place[3])
{
    return (place[0] * lattice->ranks[1] + place[1]) * lattice->ranks[2] + place[2];
}

int csrd_lattice_rank_of(const csrd_lattice *lattice, const int64_t cell[3])
{
    int place[3] = {0};
    for (int axis = 0; axis < 3; axis++)
        for (int above = lattice->ranks[axis]; above - place[axis] > 1;) {
            int middle = (place[axis] + above) / 2;
            if (cell[axis] >= lattice->splits[axis][middle])
                place[axis] = middle;
            else
                above = middle;
        }
    return rank_at(lattice, place);
}

int csrd_lattice_neighbour(const csrd_lattice *lattice, int axis, int direction)
{
    int place[3] = {lattice->place[0], lattice->place[1], lattice->place[2]};
    int parts = lattice->ranks[axis], next = place[axis] + direction;
    if (!csrd_lattice_is_plain(lattice, axis) && (next < 0 || next == parts))
        return -1;
    place[axis] = (next + parts) % parts;
    return rank_at(lattice, place);
}
