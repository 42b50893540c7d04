/*
 * With p = eta' + D^T w for the modes, l for loose rotors and W for dampers, the total momentum is
 *     G = J_hub w + H + D p + l + sum I W,
 * which gives the rate w. Then
 *     G' = G x w + M          eta' = p - D^T w          p' = -2 zeta Omega eta' - Omega^2 eta
 *     q' = q (0, w)/2         l' = -a (l - I w)         W' = W x w - a (W - w)
 */
#include "body.h"

#include "lanes.h"

/* Which states are in play. A mode or rotor that the model lacks is all zeros, and changes nothing. */
typedef struct {
    int modes, dampers;
    bool rotors;
} parts;

/* A body_state that the compiler can keep in registers. */
typedef struct {
    lanes attitude, momentum, deflection[MODE_GROUPS], mode_momentum[MODE_GROUPS], rotor_momentum;
    lanes damper_rate[MAX_DAMPERS];
} motion;

static const parts THREE_MODES = {3, 0, false};

INLINE parts all_parts(const body_model *model) {
    return (parts){MODE_LANES, model->dampers, true};
}

INLINE bool is_simple(const body_model *model) {
    return model->modes <= THREE_MODES.modes && model->dampers == 0 && !model->loose_rotors;
}

INLINE void load_motion(parts has, const body_state *state, motion *x) {
    x->attitude = load(state->attitude);
    x->momentum = load(state->momentum);
    for (int g = 0; g < MODE_GROUPS; g++) {
        x->deflection[g] = load(state->deflection + g * LANES);
        x->mode_momentum[g] = load(state->mode_momentum + g * LANES);
    }
    x->rotor_momentum = load(state->rotor_momentum);
    for (int d = 0; d < has.dampers; d++) {
        x->damper_rate[d] = load(state->damper_rate[d]);
    }
}

INLINE void store_motion(parts has, const motion *x, body_state *state) {
    store(x->attitude, state->attitude);
    store(x->momentum, state->momentum);
    for (int g = 0; g < MODE_GROUPS; g++) {
        store(x->deflection[g], state->deflection + g * LANES);
        store(x->mode_momentum[g], state->mode_momentum + g * LANES);
    }
    store(x->rotor_momentum, state->rotor_momentum);
    for (int d = 0; d < has.dampers; d++) {
        store(x->damper_rate[d], state->damper_rate[d]);
    }
}

/*
 * Solves G = J_hub w + H + ... for w. It is linear, so it also turns the states' derivatives into w'.
 * The modes have a sum of their own, which the processor works on meanwhile.
 */
INLINE lanes solve_rate(const body_model *model, parts has, const motion *x, lanes stored) {
    if (has.rotors) {
        stored += x->rotor_momentum;
    }
    for (int d = 0; d < has.dampers; d++) {
        stored += model->damper_inertia[d] * x->damper_rate[d];
    }
    lanes recoil = load(model->recoil[0]) * x->mode_momentum[0][0];
    for (int m = 1; m < has.modes; m++) {
        recoil += load(model->recoil[m]) * x->mode_momentum[m / LANES][m % LANES];
    }
    return weighted(model->inverse_inertia, x->momentum - stored) - recoil;
}

INLINE int groups_of(parts has) {
    return (has.modes + LANES - 1) / LANES;
}

INLINE void derive(const body_model *model, parts has, const motion *x, lanes rate, lanes torque,
                   motion *slope) {
    slope->attitude = attitude_slope(x->attitude, rate);
    slope->momentum = crossed(x->momentum, rate) + torque;
    for (int g = 0; g < groups_of(has); g++) {
        const lanes stiffness = load(model->mode_stiffness + g * LANES);
        const lanes damping = load(model->mode_damping + g * LANES);
        slope->deflection[g] = x->mode_momentum[g] - weighted(model->coupling[g], rate);
        slope->mode_momentum[g] = -stiffness * x->deflection[g] - damping * slope->deflection[g];
    }
    if (has.rotors) {
        slope->rotor_momentum =
            load(model->rotor_relaxation) * (load(model->rotor_inertia) * rate - x->rotor_momentum);
    }
    for (int d = 0; d < has.dampers; d++) {
        slope->damper_rate[d] =
            crossed(x->damper_rate[d], rate) + model->damper_relaxation[d] * (rate - x->damper_rate[d]);
    }
}

/* out = x + scale slope */
INLINE void add(parts has, const motion *x, double scale, const motion *slope, motion *out) {
    out->attitude = x->attitude + scale * slope->attitude;
    out->momentum = x->momentum + scale * slope->momentum;
    for (int g = 0; g < groups_of(has); g++) {
        out->deflection[g] = x->deflection[g] + scale * slope->deflection[g];
        out->mode_momentum[g] = x->mode_momentum[g] + scale * slope->mode_momentum[g];
    }
    if (has.rotors) {
        out->rotor_momentum = x->rotor_momentum + scale * slope->rotor_momentum;
    }
    for (int d = 0; d < has.dampers; d++) {
        out->damper_rate[d] = x->damper_rate[d] + scale * slope->damper_rate[d];
    }
}

INLINE void stage(const body_model *model, parts has, const motion *x, const cluster_path *path, int node,
                  lanes torque, motion *slope) {
    const lanes cluster = {path->axis[0][node], path->axis[1][node], path->axis[2][node], 0};
    derive(model, has, x, solve_rate(model, has, x, cluster + load(model->held_momentum)), torque, slope);
}

INLINE void runge_kutta(const body_model *model, parts has, body_state *state, const cluster_path *path,
                        const double external[3], int steps, double h) {
    const lanes torque = from_vector(external);
    motion x, trial, slope, sum;
    load_motion(has, state, &x);
    for (int step = 0; step < steps; step++) {
        stage(model, has, &x, path, 2 * step, torque, &sum);
        add(has, &x, h / 2, &sum, &trial);
        stage(model, has, &trial, path, 2 * step + 1, torque, &slope);
        add(has, &x, h / 2, &slope, &trial);
        add(has, &sum, 2, &slope, &sum);
        stage(model, has, &trial, path, 2 * step + 1, torque, &slope);
        add(has, &x, h, &slope, &trial);
        add(has, &sum, 2, &slope, &sum);
        stage(model, has, &trial, path, 2 * step + 2, torque, &slope);
        add(has, &sum, 1, &slope, &sum);
        add(has, &x, h / 6, &sum, &x);
    }
    const lanes squares = x.attitude * x.attitude;
    x.attitude *= 1.5 - ((squares[0] + squares[1]) + (squares[2] + squares[3])) / 2; /* 1/|q|, near 1 */
    store_motion(has, &x, state);
}

INLINE void advance(const body_model *model, body_state *state, const cluster_path *path,
                    const double torque[3], int steps, double step_s) {
    if (is_simple(model)) {
        runge_kutta(model, THREE_MODES, state, path, torque, steps, step_s);
    } else {
        runge_kutta(model, all_parts(model), state, path, torque, steps, step_s);
    }
}

WIDE static void advance_wide(const body_model *model, body_state *state, const cluster_path *path,
                              const double torque[3], int steps, double step_s) {
    advance(model, state, path, torque, steps, step_s);
}

void body_advance(const body_model *model, body_state *state, const cluster_path *path,
                  const double torque[3], int steps, double step_s) {
    if (HOST_IS_WIDE) {
        advance_wide(model, state, path, torque, steps, step_s);
    } else {
        advance(model, state, path, torque, steps, step_s);
    }
}

INLINE lanes rate_of(const body_model *model, parts has, const body_state *state, lanes cluster) {
    motion x;
    load_motion(has, state, &x);
    return solve_rate(model, has, &x, cluster + load(model->held_momentum));
}

void body_rate(const body_model *model, const body_state *state, const double cluster_momentum[3],
               double rate[3]) {
    const lanes cluster = from_vector(cluster_momentum);
    to_vector(is_simple(model) ? rate_of(model, THREE_MODES, state, cluster)
                               : rate_of(model, all_parts(model), state, cluster),
              rate);
}

INLINE lanes acceleration_of(const body_model *model, parts has, const body_state *state, lanes rate,
                             lanes cluster_slope, lanes torque) {
    motion x, slope;
    load_motion(has, state, &x);
    derive(model, has, &x, rate, torque, &slope);
    return solve_rate(model, has, &slope, cluster_slope);
}

void body_acceleration(const body_model *model, const body_state *state, const double rate[3],
                       const double cluster_momentum_rate[3], const double torque[3],
                       double acceleration[3]) {
    const lanes w = from_vector(rate), cluster = from_vector(cluster_momentum_rate), m = from_vector(torque);
    to_vector(is_simple(model) ? acceleration_of(model, THREE_MODES, state, w, cluster, m)
                               : acceleration_of(model, all_parts(model), state, w, cluster, m),
              acceleration);
}
