#include "cluster.h"

/* Below this angle, two or three terms of the series of sine and cosine reach rounding error. */
#define SMALL_RAD 5e-4

static void sum_up(gs_cluster *cluster) {
    const gs_vec *axis = cluster->axis;
    cluster->momentum = gs_add(gs_add(axis[0], axis[1]), gs_add(axis[2], axis[3]));
}

void gs_cluster_at(gs_cluster *cluster, const double *gimbal_rad) {
    for (int i = 0; i < GS_GIMBALS; i++) {
        double s;
        double c;
        gs_sincos(gimbal_rad[i], &s, &c);
        cluster->axis[i] = i < 2 ? gs_vector(c, s, 0.0) : gs_vector(s, 0.0, c);
        cluster->tangent[i] = i < 2 ? gs_vector(-s, c, 0.0) : gs_vector(c, 0.0, -s);
    }
    sum_up(cluster);
}

void gs_cluster_turned(gs_cluster *turned, const gs_cluster *from, const double *rate_rad_s, double time_s) {
    for (int i = 0; i < GS_GIMBALS; i++) {
        const double angle_rad = rate_rad_s[i] * time_s;
        const double square = angle_rad * angle_rad;
        double s = angle_rad - angle_rad * square * (1.0 / 6);
        double c = 1.0 - square * (0.5 - square * (1.0 / 24));
        if (fabs(angle_rad) > SMALL_RAD) {
            gs_sincos(angle_rad, &s, &c);
        }
        turned->axis[i] = gs_add_scaled(gs_scale(c, from->axis[i]), s, from->tangent[i]);
        turned->tangent[i] = gs_add_scaled(gs_scale(c, from->tangent[i]), -s, from->axis[i]);
    }
    sum_up(turned);
}

gs_vec gs_cluster_change(const gs_cluster *cluster, const double *values) {
    gs_vec sum = gs_zero();
    for (int i = 0; i < GS_GIMBALS; i++) {
        sum = gs_add_scaled(sum, values[i], cluster->tangent[i]);
    }
    return sum;
}

gs_vec gs_cluster_bend(const gs_cluster *cluster, const double *values) {
    gs_vec sum = gs_zero();
    for (int i = 0; i < GS_GIMBALS; i++) {
        sum = gs_add_scaled(sum, values[i] * values[i], cluster->axis[i]);
    }
    return sum;
}

double gs_envelope_reach(gs_vec momentum) {
    return sqrt(gs_max(4.0 - momentum.y * momentum.y, 0.0)) +
           sqrt(gs_max(4.0 - momentum.z * momentum.z, 0.0));
}

double gs_envelope_margin(gs_vec momentum) {
    const double across = 2.0 - gs_max(fabs(momentum.y), fabs(momentum.z));
    return gs_min(gs_envelope_reach(momentum) - fabs(momentum.x), across);
}
