#include "fluid/visit.h"

void csrd_visit_pad_partial(const csrd_chunk_visit *visit)
{
    const bool is_single = visit->tile->packing.is_single;
    for (int i = visit->count; i < csrd_round_up_to_groups(visit->count); i++) {
        csrd_packed_copy(is_single, visit->stored, i, visit->stored, visit->count - 1);
        if (!is_single)
            csrd_visit_cells(visit)[i] = csrd_visit_cells(visit)[visit->count - 1];
    }
}
