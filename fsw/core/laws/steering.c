#include "steering.h"

/* In rotor momenta. */
#define SPHERE 1.85
#define ENVELOPE_SHARE 0.98
/* The inverse is damped once det(A A^T) falls below this, and by this much at a singularity. */
#define NEAR_SINGULAR 0.01
#define DAMPING 0.01
/* How fast f returns to zero, and the slope of f along the null motion below which that is given up. */
#define TUNING_RETURN_PER_S 1.0
#define FLAT_SLOPE 1e-3
#define NARROWEST 1e-4
#define PASSES 2

typedef struct {
    const gs_parameters *p;
    const double *start_rate_rad_s;
    gs_vec change_per_s; /* of the momentum */
    double tuning;       /* f, at the start */
    int stuck;
} request;

/* f = a - b + rho (a b - 1), and its gradient by the gimbal angles. */
static double tuning(const gs_cluster *c, double rho, double *gradient) {
    const gs_vec h = c->momentum;
    const double per_qy = 1.0 / sqrt(gs_max(4.0 - h.y * h.y, NARROWEST));
    const double per_qz = 1.0 / sqrt(gs_max(4.0 - h.z * h.z, NARROWEST));
    const double a = (c->axis[0].x + c->axis[1].x) * per_qy;
    const double b = (c->axis[2].x + c->axis[3].x) * per_qz;
    for (int i = 0; i < 2; i++) {
        gradient[i] = (1.0 + rho * b) * per_qy * (c->tangent[i].x + a * h.y * per_qy * c->tangent[i].y);
        gradient[i + 2] =
            (rho * a - 1.0) * per_qz * (c->tangent[i + 2].x + b * h.z * per_qz * c->tangent[i + 2].z);
    }
    return a - b + rho * (a * b - 1.0);
}

static double clamp_outward(double wanted, double now, double bound) {
    const double widest = gs_max(bound, fabs(now));
    return gs_clamp(wanted, -widest, widest);
}

/* A momentum that is already out of bounds may stay, but go no further. */
static gs_vec within_reach(gs_vec wanted, gs_vec now, bool confined, bool *saturated) {
    const double square = gs_dot(wanted, wanted);
    if (square <= SPHERE * SPHERE) {
        return wanted;
    }
    gs_vec held = wanted;
    if (confined) {
        held = gs_scale(gs_min(gs_max(SPHERE, gs_norm(now)) / sqrt(square), 1.0), wanted);
    }
    held.y = clamp_outward(held.y, now.y, 2.0 * ENVELOPE_SHARE);
    held.z = clamp_outward(held.z, now.z, 2.0 * ENVELOPE_SHARE);
    held.x = clamp_outward(held.x, now.x, ENVELOPE_SHARE * gs_envelope_reach(held));
    *saturated = held.x != wanted.x || held.y != wanted.y || held.z != wanted.z;
    return held;
}

/* The least gimbal rates that give the torque. Returns whether the inverse had to be damped. */
static bool least_rates(const gs_cluster *c, const request *r, double *rates) {
    gs_mat gram = {gs_zero(), gs_zero(), gs_zero()};
    for (int i = 0; i < GS_GIMBALS; i++) {
        if (i != r->stuck) {
            gs_add_outer(&gram, 1.0, c->tangent[i]);
        }
    }
    const double nearness = 1.0 - gs_dot(gram.x, gs_cross(gram.y, gram.z)) * (1.0 / NEAR_SINGULAR);
    if (nearness > 0.0) {
        gs_add_diagonal(&gram, DAMPING * nearness * nearness);
    }
    const gs_mat inverse = gs_inverse(&gram);
    const gs_vec multiplier = gs_apply(&inverse, r->change_per_s);
    for (int i = 0; i < GS_GIMBALS; i++) {
        rates[i] = i == r->stuck ? 0.0 : gs_dot(c->tangent[i], multiplier);
    }
    return nearness > 0.0;
}

/* Shrinks `values - centre` as a whole until it fits, so that the direction is kept. */
static bool shrink(double *values, const double *centre, double bound) {
    double largest = 0.0;
    for (int i = 0; i < GS_GIMBALS; i++) {
        largest = gs_max(largest, fabs(values[i] - centre[i]));
    }
    if (largest <= bound) {
        return false;
    }
    for (int i = 0; i < GS_GIMBALS; i++) {
        values[i] = centre[i] + (values[i] - centre[i]) * (bound / largest);
    }
    return true;
}

/* The amount nearest `amount` for which rates + amount * null stays within `bound` of `centre`, if any does.
 */
static double fit_null(double amount, const double *rates, const double *null, const double *centre,
                       double bound) {
    bool fits = true;
    for (int i = 0; i < GS_GIMBALS; i++) {
        fits = fits && fabs(rates[i] + amount * null[i] - centre[i]) <= bound;
    }
    if (fits) {
        return amount;
    }
    double low = -HUGE_VAL;
    double high = HUGE_VAL;
    for (int i = 0; i < GS_GIMBALS; i++) {
        if (fabs(null[i]) > 1e-9) {
            const double middle = (centre[i] - rates[i]) / null[i];
            const double half = bound / fabs(null[i]);
            low = gs_max(low, middle - half);
            high = gs_min(high, middle + half);
        }
    }
    return low <= high ? gs_clamp(amount, low, high) : (low + high) / 2.0;
}

static const double AT_REST[GS_GIMBALS] = {0.0, 0.0, 0.0, 0.0};

static void add_null_motion(const gs_cluster *c, const request *r, double *rates) {
    const gs_vec *t = c->tangent;
    const gs_vec first_pair = gs_cross(t[0], t[1]);
    const gs_vec second_pair = gs_cross(t[2], t[3]);
    const double null[GS_GIMBALS] = {gs_dot(t[1], second_pair), -gs_dot(t[0], second_pair),
                                     gs_dot(t[3], first_pair), -gs_dot(t[2], first_pair)};
    double gradient[GS_GIMBALS];
    (void)tuning(c, r->p->tuning_rho, gradient);
    double slope = 0.0;
    double owed = -TUNING_RETURN_PER_S * r->tuning;
    for (int i = 0; i < GS_GIMBALS; i++) {
        slope += gradient[i] * null[i];
        owed -= gradient[i] * rates[i];
    }
    double amount = owed * slope / (slope * slope + FLAT_SLOPE * FLAT_SLOPE);
    /* Just inside the limits, so that rounding cannot make the checks that follow report a shortfall. */
    amount = fit_null(amount, rates, null, r->start_rate_rad_s, 0.999 * gs_servo_largest_change(r->p));
    amount = fit_null(amount, rates, null, AT_REST, 0.999 * r->p->gimbal_rate_rad_s);
    for (int i = 0; i < GS_GIMBALS; i++) {
        rates[i] += amount * null[i];
    }
}

static bool solve(const gs_cluster *c, const request *r, double *rates) {
    const bool damped = least_rates(c, r, rates);
    bool limited = shrink(rates, AT_REST, r->p->gimbal_rate_rad_s);
    if (r->stuck == GS_NONE_STUCK) {
        add_null_motion(c, r, rates);
        limited = shrink(rates, AT_REST, r->p->gimbal_rate_rad_s) || limited;
    }
    return shrink(rates, r->start_rate_rad_s, gs_servo_largest_change(r->p)) || limited || damped;
}

void gs_steer(gs_steering *s, const gs_parameters *p, const gs_body *body, const gs_cluster *measured,
              gs_vec torque_nm, bool confined, int stuck) {
    const double tick_s = p->tick_s;
    s->acted = s->acting;
    double ahead_rad[GS_GIMBALS];
    double rates[GS_GIMBALS];
    for (int i = 0; i < GS_GIMBALS; i++) {
        if (i == stuck) {
            s->acted.travel_rad[i] = s->acted.sag_rad[i] = s->acted.end_rate_rad_s[i] = 0.0;
        }
        rates[i] = s->acted.end_rate_rad_s[i];
        ahead_rad[i] = s->acted.travel_rad[i] + p->servo_lag_s * rates[i];
    }
    gs_cluster start;
    gs_cluster_turned(&start, measured, ahead_rad, 1.0);

    bool bounded = false;
    const gs_vec wanted = gs_add_scaled(start.momentum, -tick_s / p->rotor_momentum_nms, torque_nm);
    const gs_vec target = within_reach(wanted, start.momentum, confined, &bounded);
    double unused[GS_GIMBALS];
    const request r = {p, s->acted.end_rate_rad_s, gs_scale(1.0 / tick_s, gs_sub(target, start.momentum)),
                       tuning(&start, p->tuning_rho, unused), stuck};

    /* A is taken at the middle of the move, which depends on the answer. */
    gs_cluster moved;
    bool limited = false;
    for (int pass = 0; pass < PASSES; pass++) {
        gs_cluster_turned(&moved, &start, rates, tick_s / 2.0);
        limited = solve(&moved, &r, rates);
    }
    for (int i = 0; i < GS_GIMBALS; i++) {
        s->command_rad_s[i] = gs_servo_command(p, r.start_rate_rad_s[i], rates[i]);
    }
    gs_servo_stroke(&s->acting, p, body, r.start_rate_rad_s, s->command_rad_s);
    gs_cluster_turned(&moved, &start, s->acting.settled_rate_rad_s, tick_s);
    s->shortfall_nm = gs_norm(gs_sub(wanted, moved.momentum)) * p->rotor_momentum_nms / tick_s;
    s->saturated = bounded || limited;
}
