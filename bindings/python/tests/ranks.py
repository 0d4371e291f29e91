"""Run on three ranks. The fluids are left for the interpreter to free, after MPI has ended."""
import copy
import pickle
import tempfile
from pathlib import Path

import pytest
from mpi4py import MPI

import csrd

split = csrd.mpi.Decomposition(MPI.COMM_WORLD, ranks=(3, 1, 1), splits=[(2, 7)])
fluids = [csrd.Fluid(box=9, decomposition=split), csrd.Fluid(box=9)]
found = []
for fluid in fluids:
    load = csrd.Load(csrd.Bodies(fluid, csrd.Body(2, motion="free")), every=2)
    fluid.run(30, load)
    found.append((fluid.hash, load.force().value.tolist()))
assert found[0] == found[1]
assert fluids[0].local_box[1][0] == (2, 7, 9)[fluids[0].rank]
with pytest.raises(csrd.ArgumentError, match="every rank"):
    fluids[0].run(fluids[0].rank)

with pytest.raises(TypeError, match="spread over ranks"):
    pickle.dumps(fluids[0])
assert copy.copy(fluids[0]).hash == fluids[0].hash

load = csrd.Load(fluids[0].attachments(csrd.Bodies)[0])
fluids[0].note = fluids[0].pack(load)
restored = csrd.Fluid.load(fluids[0].to_bytes(), decomposition=split)
assert restored.unpack(restored.note).fluid is restored

with tempfile.TemporaryDirectory() as folder:
    paths = [Path(folder, "spread.gsd"), Path(folder, "whole.gsd")]
    for fluid, path in zip([restored, copy.copy(restored)], paths):
        with csrd.Trajectory(fluid, path) as trajectory:
            fluid.run(2, trajectory)
    assert restored.rank > 0 or paths[0].read_bytes() == paths[1].read_bytes()
    with pytest.raises(csrd.Error, match="exists"):
        csrd.Trajectory(restored, paths[0])
