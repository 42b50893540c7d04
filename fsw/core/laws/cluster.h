/* Geometry of the 2-SPE cluster: gimbals 1 and 2 turn in the xy plane, 3 and 4 in the zx plane.
 * Momentum is in units of one rotor's. */
#ifndef GS_CLUSTER_H
#define GS_CLUSTER_H

#include "maths.h"

#define GS_GIMBALS 4

typedef struct {
    gs_vec axis[GS_GIMBALS];    /* each rotor's direction */
    gs_vec tangent[GS_GIMBALS]; /* its derivative by the gimbal angle: a column of A */
    gs_vec momentum;
} gs_cluster;

void gs_cluster_at(gs_cluster *cluster, const double *gimbal_rad);
/* The same cluster after each gimbal has turned by `time_s` times its rate. */
void gs_cluster_turned(gs_cluster *turned, const gs_cluster *from, const double *rate_rad_s, double time_s);
/* A times the four values. */
gs_vec gs_cluster_change(const gs_cluster *cluster, const double *values);
/* The sum of the rotors' directions, each times its value squared: minus the momentum's second derivative. */
gs_vec gs_cluster_bend(const gs_cluster *cluster, const double *values);
/* The envelope's half-width along x, at this y and z. */
double gs_envelope_reach(gs_vec momentum);
/* How far the momentum is inside the envelope. */
double gs_envelope_margin(gs_vec momentum);

#endif
