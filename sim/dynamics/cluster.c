#include "cluster.h"

#include <math.h>

#include "maths.h"

enum { MAX_NODES = 2 * MAX_STEPS + 1 };

/* Below this turn, three terms of the sine's and the cosine's series are good to rounding. */
static const double SMALL_TURN = 1.0 / 256;

static double decay_after(const gimbal_cluster *cluster, double t) {
    return cluster->lag > 0 ? maths_exp(-t / cluster->lag) : 0;
}

/* Gimbals 1 and 2 turn in the xy plane, 3 and 4 in the zx plane. */
INLINE void sum_rotors(double size, const double sine[4], const double cosine[4], double out[3]) {
    out[0] = size * ((cosine[0] + cosine[1]) + (sine[2] + sine[3]));
    out[1] = size * (sine[0] + sine[1]);
    out[2] = size * (cosine[2] + cosine[3]);
}

void cluster_prepare(gimbal_cluster *cluster, double step_s) {
    for (int node = 0; node < MAX_NODES; node++) {
        cluster->decay[node] = decay_after(cluster, node * step_s / 2);
    }
    for (int i = 0; i < 4; i++) {
        maths_sincos(cluster->angle[i], &cluster->sine[i], &cluster->cosine[i]);
    }
}

void cluster_command(gimbal_cluster *cluster, const double rates[4]) {
    const double step = cluster->rate_step;
    for (int i = 0; i < 4; i++) {
        cluster->command[i] = clamp(step > 0 ? rint(rates[i] / step) * step : rates[i], cluster->rate_limit);
    }
}

void cluster_momentum(const gimbal_cluster *cluster, double momentum[3]) {
    sum_rotors(cluster->rotor_momentum, cluster->sine, cluster->cosine, momentum);
}

void cluster_momentum_rate(const gimbal_cluster *cluster, double momentum_rate[3]) {
    double sine_rate[4], cosine_rate[4];
    for (int i = 0; i < 4; i++) {
        sine_rate[i] = cluster->cosine[i] * cluster->rate[i];
        cosine_rate[i] = -cluster->sine[i] * cluster->rate[i];
    }
    sum_rotors(cluster->rotor_momentum, sine_rate, cosine_rate, momentum_rate);
}

/* A ramp at the acceleration limit, then the lag. Gives the turn at each node, and returns the last rate. */
static double ramp_and_settle(const gimbal_cluster *cluster, double rate, double command, int last,
                              double half_step, double turn[]) {
    const double acceleration = copysign(cluster->acceleration_limit, command - rate);
    const double gap = acceleration * cluster->lag, ramp_s = (command - gap - rate) / acceleration;
    int node = 0;
    for (; node <= last && node * half_step <= ramp_s; node++) {
        const double t = node * half_step;
        turn[node] = (rate + acceleration * t / 2) * t;
    }
    if (node > last) {
        return rate + acceleration * last * half_step;
    }
    const int first = node;
    const double ramp_turn = (rate + acceleration * ramp_s / 2) * ramp_s;
    const double first_gap = gap * decay_after(cluster, first * half_step - ramp_s);
    for (; node <= last; node++) {
        const double closed = gap - first_gap * cluster->decay[node - first];
        turn[node] = ramp_turn + command * (node * half_step - ramp_s) - closed * cluster->lag;
    }
    return command - first_gap * cluster->decay[last - first];
}

static double servo(const gimbal_cluster *cluster, int gimbal, int last, double half_step, double turn[]) {
    const double rate = cluster->rate[gimbal];
    const double command = cluster->stuck[gimbal] ? 0 : cluster->command[gimbal], gap = command - rate;
    if (fabs(gap) > cluster->acceleration_limit * cluster->lag) {
        return ramp_and_settle(cluster, rate, command, last, half_step, turn);
    }
    const double stride = command * half_step, lost = gap * cluster->lag;
    for (int node = 0; node <= last; node++) {
        turn[node] = stride * node - lost * (1 - cluster->decay[node]);
    }
    return command - gap * cluster->decay[last];
}

/* Moves one gimbal through a slice, and gives the sine and cosine of its angle at each node. */
static void swing(gimbal_cluster *cluster, int gimbal, int last, double half_step, double *restrict sine,
                  double *restrict cosine) {
    double turn[MAX_NODES];
    const double start_rate = cluster->rate[gimbal], end_rate = servo(cluster, gimbal, last, half_step, turn);
    const double s = cluster->sine[gimbal], c = cluster->cosine[gimbal];
    if ((fabs(start_rate) + fabs(end_rate)) * last * half_step < SMALL_TURN) {
        for (int node = 0; node <= last; node++) {
            const double x = turn[node], x2 = x * x;
            const double along = 1 + x2 * (-1.0 / 2 + x2 * (1.0 / 24));
            const double across = x + x * x2 * (-1.0 / 6 + x2 * (1.0 / 120));
            sine[node] = s * along + c * across;
            cosine[node] = c * along - s * across;
        }
    } else {
        for (int node = 0; node <= last; node++) {
            maths_sincos(cluster->angle[gimbal] + turn[node], &sine[node], &cosine[node]);
        }
    }
    cluster->rate[gimbal] = end_rate;
    cluster->angle[gimbal] += turn[last];
    maths_sincos(cluster->angle[gimbal], &cluster->sine[gimbal], &cluster->cosine[gimbal]);
}

void cluster_advance(gimbal_cluster *cluster, int steps, double step_s, cluster_path *path) {
    double sine[4][MAX_NODES], cosine[4][MAX_NODES];
    const int last = 2 * steps;
    for (int i = 0; i < 4; i++) {
        swing(cluster, i, last, step_s / 2, sine[i], cosine[i]);
    }
    const double size = cluster->rotor_momentum;
    for (int node = 0; node <= last; node++) {
        const double s[4] = {sine[0][node], sine[1][node], sine[2][node], sine[3][node]};
        const double c[4] = {cosine[0][node], cosine[1][node], cosine[2][node], cosine[3][node]};
        double momentum[3];
        sum_rotors(size, s, c, momentum);
        for (int i = 0; i < 3; i++) {
            path->axis[i][node] = momentum[i];
        }
    }
}
