/* Four gimbal servos, rate' = clamp((command - rate)/lag), solved in closed form. */
#ifndef PLANT_CLUSTER_H
#define PLANT_CLUSTER_H

#include "binding.h"

/* The cluster's momentum at the start, middle and end of each Runge-Kutta step of a slice. */
typedef struct {
    double axis[3][2 * MAX_STEPS + 1];
} cluster_path;

void cluster_prepare(gimbal_cluster *cluster, double step_s);
void cluster_command(gimbal_cluster *cluster, const double rates[4]);
void cluster_momentum(const gimbal_cluster *cluster, double momentum[3]);
void cluster_momentum_rate(const gimbal_cluster *cluster, double momentum_rate[3]);
void cluster_advance(gimbal_cluster *cluster, int steps, double step_s, cluster_path *path);

#endif
