/* Figures, as a gnuplot script and the PNG and SVG that it draws. Failures are as in file.h.
 *
 * gnuplot runs inside the output folder, so a script names its data by fixed, relative names.
 * Never write a user's text into one. */
#ifndef CSRD_SRC_PLOT_H
#define CSRD_SRC_PLOT_H

#include "output/caption.h"
#include "output/file.h"

/* For labels: some SVG viewers drop a space beside italics, unless zero-width ones enclose it. */
#define KEPT_SPACE "\u200b \u200b"

typedef struct plot {
    output_file script; /* write the figure's own commands to script.stream */
    const char *folder;
    char name[60], script_name[64];
    caption said;
} plot;

/* Starts folder/name.gp with the terminal and the house style. The size is in the SVG's pixels, in
 * which the text is 13 high; 330 by 270 suits one panel. The style reads CSV, by column name as
 * in `using 'theta':'kappa_odd'`. Line types 1 to 6 have colours that the colour-blind can tell
 * apart and points of different shapes, and the palette is viridis. The figure must be a multiplot.
 * The caption goes below it, so write a height on the screen as up(fraction). */
bool plot_open(const command_context *context, plot *figure, const char *folder, const char *name,
               int width, int height, const caption *said);

/* Ends the script and draws name.png and name.svg. A missing gnuplot gets only a warning. */
bool plot_close(const command_context *context, plot *figure);

#endif
