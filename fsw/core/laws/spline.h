/* One piece of the reference: a degree-7 polynomial in modified Rodrigues parameters. */
#ifndef GS_SPLINE_H
#define GS_SPLINE_H

#include "../packets.h"
#include "maths.h"

/* Attitude from body to GCRS; rate and acceleration in body axes. */
typedef struct {
    gs_quat attitude;
    gs_vec rate_rad_s;
    gs_vec acceleration_rad_s2;
} gs_motion;

/* `share` runs from 0 at the piece's first tick to 1 at its last. */
gs_motion gs_piece_motion(const gs_piece *piece, double tick_s, double share);

#endif
