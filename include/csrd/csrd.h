/* Everything in libcsrd. The rules that hold throughout are in <csrd/base.h>. */
#ifndef CSRD_CSRD_H
#define CSRD_CSRD_H

#include <csrd/base.h>
#include <csrd/bead.h>
#include <csrd/body.h>
#include <csrd/checkpoint.h>
#include <csrd/chirality.h>
#include <csrd/continuum.h>
#include <csrd/experiment.h>
#include <csrd/fluid.h>
#include <csrd/force.h>
#include <csrd/grid.h>
#include <csrd/interaction.h>
#include <csrd/layer.h>
#include <csrd/measurement.h>
#include <csrd/model.h>
#include <csrd/obstacle.h>
#include <csrd/output.h>
#include <csrd/particles.h>
#include <csrd/permeability.h>
#include <csrd/pipe.h>
#include <csrd/potential.h>
#include <csrd/probe.h>
#include <csrd/reaction.h>
#include <csrd/shear.h>
#include <csrd/site_body.h>
#include <csrd/solute.h>
#include <csrd/statistics.h>
#include <csrd/theory.h>
#include <csrd/thermostat.h>
#include <csrd/wall.h>
#include <csrd/watch.h>

#endif
