/*
 * With p = eta' + D^T w for the modes, l for loose rotors and W for dampers, the total momentum is
 *     G = J_hub w + H + D p + l + sum I W,
 * which gives the rate w. Then
 *     G' = G x w + M          eta' = p - D^T w          p' = -2 zeta Omega eta' - Omega^2 eta
 *     q' = q (0, w)/2         l' = -a (l - I w)         W' = W x w - a (W - w)
 */
#include "body.h"

#include "maths.h"

/* Which states are in play. A mode that the model lacks is all zeros, and changes nothing. */
typedef struct {
    int modes, dampers;
    bool rotors;
} parts;

static const parts THREE_MODES = {3, 0, false};

static parts parts_of(const body_model *model) {
    return (parts){model->modes, model->dampers, model->loose_rotors};
}

/* Solves G = J_hub w + H + ... for w. It is linear, so it also turns the states' derivatives into w'. */
INLINE void solve_rate(const body_model *model, parts has, const body_state *x, const double stored[3],
                       double rate[3]) {
    double hub[3];
    for (int i = 0; i < 3; i++) {
        double carried = stored[i];
        for (int m = 0; m < has.modes; m++) {
            carried += model->coupling[m][i] * x->mode_momentum[m];
        }
        if (has.rotors) {
            carried += x->rotor_momentum[i];
        }
        for (int d = 0; d < has.dampers; d++) {
            carried += model->damper_inertia[d] * x->damper_rate[d][i];
        }
        hub[i] = x->momentum[i] - carried;
    }
    transform(model->inverse_inertia, hub, rate);
}

INLINE void derive(const body_model *model, parts has, const body_state *x, const double rate[3],
                   const double torque[3], body_state *slope) {
    const double half_rate[3] = {rate[0] / 2, rate[1] / 2, rate[2] / 2};
    times_vector(x->attitude, half_rate, slope->attitude);
    cross(x->momentum, rate, slope->momentum);
    for (int i = 0; i < 3; i++) {
        slope->momentum[i] += torque[i];
    }
    for (int m = 0; m < has.modes; m++) {
        slope->deflection[m] = x->mode_momentum[m] - dot(model->coupling[m], rate);
        slope->mode_momentum[m] =
            -model->mode_stiffness[m] * x->deflection[m] - model->mode_damping[m] * slope->deflection[m];
    }
    for (int i = 0; has.rotors && i < 3; i++) {
        slope->rotor_momentum[i] =
            model->rotor_relaxation[i] * (model->rotor_inertia[i] * rate[i] - x->rotor_momentum[i]);
    }
    for (int d = 0; d < has.dampers; d++) {
        cross(x->damper_rate[d], rate, slope->damper_rate[d]);
        for (int i = 0; i < 3; i++) {
            slope->damper_rate[d][i] += model->damper_relaxation[d] * (rate[i] - x->damper_rate[d][i]);
        }
    }
}

INLINE void add_values(int count, const double *x, double scale, const double *slope, double *out) {
    for (int i = 0; i < count; i++) {
        out[i] = x[i] + scale * slope[i];
    }
}

/* out = x + scale slope */
INLINE void add(parts has, const body_state *x, double scale, const body_state *slope, body_state *out) {
    add_values(4, x->attitude, scale, slope->attitude, out->attitude);
    add_values(3, x->momentum, scale, slope->momentum, out->momentum);
    add_values(has.modes, x->deflection, scale, slope->deflection, out->deflection);
    add_values(has.modes, x->mode_momentum, scale, slope->mode_momentum, out->mode_momentum);
    add_values(has.rotors ? 3 : 0, x->rotor_momentum, scale, slope->rotor_momentum, out->rotor_momentum);
    for (int d = 0; d < has.dampers; d++) {
        add_values(3, x->damper_rate[d], scale, slope->damper_rate[d], out->damper_rate[d]);
    }
}

INLINE void stage(const body_model *model, parts has, const body_state *x, const cluster_path *path, int node,
                  const double torque[3], body_state *slope) {
    double stored[3], rate[3];
    for (int i = 0; i < 3; i++) {
        stored[i] = path->axis[i][node] + model->held_momentum[i];
    }
    solve_rate(model, has, x, stored, rate);
    derive(model, has, x, rate, torque, slope);
}

INLINE void runge_kutta(const body_model *restrict model, parts has, body_state *restrict x,
                        const cluster_path *restrict path, const double *restrict torque, int steps,
                        double h) {
    for (int step = 0; step < steps; step++) {
        body_state trial, slope, sum;
        stage(model, has, x, path, 2 * step, torque, &sum);
        add(has, x, h / 2, &sum, &trial);
        stage(model, has, &trial, path, 2 * step + 1, torque, &slope);
        add(has, x, h / 2, &slope, &trial);
        add(has, &sum, 2, &slope, &sum);
        stage(model, has, &trial, path, 2 * step + 1, torque, &slope);
        add(has, x, h, &slope, &trial);
        add(has, &sum, 2, &slope, &sum);
        stage(model, has, &trial, path, 2 * step + 2, torque, &slope);
        add(has, &sum, 1, &slope, &sum);
        add(has, x, h / 6, &sum, x);
    }
}

void body_advance(const body_model *model, body_state *state, const cluster_path *path,
                  const double torque[3], int steps, double step_s) {
    if (model->modes <= THREE_MODES.modes && model->dampers == 0 && !model->loose_rotors) {
        runge_kutta(model, THREE_MODES, state, path, torque, steps, step_s);
    } else {
        runge_kutta(model, parts_of(model), state, path, torque, steps, step_s);
    }
    double *q = state->attitude;
    const double newton = 1.5 - (q[0] * q[0] + dot(q + 1, q + 1)) / 2; /* 1/|q|, for |q| near 1 */
    for (int i = 0; i < 4; i++) {
        q[i] *= newton;
    }
}

void body_rate(const body_model *model, const body_state *state, const double cluster_momentum[3],
               double rate[3]) {
    double stored[3];
    add_values(3, cluster_momentum, 1, model->held_momentum, stored);
    solve_rate(model, parts_of(model), state, stored, rate);
}

void body_acceleration(const body_model *model, const body_state *state, const double rate[3],
                       const double cluster_momentum_rate[3], const double torque[3],
                       double acceleration[3]) {
    const parts has = parts_of(model);
    body_state slope;
    derive(model, has, state, rate, torque, &slope);
    solve_rate(model, has, &slope, cluster_momentum_rate, acceleration);
}
