#include "h5md/marks.h"

#include <string.h>

/* Reads them, or writes them. */
static bool transfer(hid_t file, csrd_state_mark marks[CSRD_MOST_MARKS], bool writes)
{
    hid_t dataset = H5Dopen2(file, CSRD_H5MD_MARKS, H5P_DEFAULT);
    hid_t memory = H5Screate_simple(2, (const hsize_t[]){CSRD_MOST_MARKS, 2}, NULL);
    const bool ok =
        (writes ? H5Dwrite(dataset, H5T_NATIVE_UINT64, memory, H5S_ALL, H5P_DEFAULT, marks)
                : H5Dread(dataset, H5T_NATIVE_UINT64, memory, H5S_ALL, H5P_DEFAULT, marks)) >= 0;
    H5Sclose(memory);
    return H5Dclose(dataset) >= 0 && ok;
}

bool csrd_marks_have(hid_t file, csrd_state_mark mark)
{
    csrd_state_mark marks[CSRD_MOST_MARKS];
    const bool is_read = transfer(file, marks, false);
    for (int k = 0; is_read && k < CSRD_MOST_MARKS; k++)
        if (marks[k].step == mark.step && marks[k].hash == mark.hash)
            return true;
    return false;
}

bool csrd_marks_add(hid_t file, csrd_state_mark mark)
{
    csrd_state_mark marks[1 + CSRD_MOST_MARKS] = {mark};
    return H5Lexists(file, CSRD_H5MD_MARKS, H5P_DEFAULT) == 0 || csrd_marks_have(file, mark) ||
           (transfer(file, marks + 1, false) && transfer(file, marks, true));
}
