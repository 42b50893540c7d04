#include "maths.h"

#include <stdint.h>

/* A quarter turn in two parts. The first has 33 bits, so its small multiples are exact. */
#define QUARTER_HIGH 1.57079632673412561417e+00
#define QUARTER_LOW 6.07710050650619224932e-11
#define QUARTERS_PER_RAD 6.36619772367581382433e-01

static int32_t nearest(double x) {
    return (int32_t)(x < 0.0 ? x - 0.5 : x + 0.5);
}

static double less_quarters(double angle_rad, int32_t quarters) {
    return (angle_rad - (double)quarters * QUARTER_HIGH) - (double)quarters * QUARTER_LOW;
}

/* Taylor series, which within an eighth of a turn reach rounding error. Terms are paired for speed. */
void gs_sincos(double angle_rad, double *sine, double *cosine) {
    const int32_t quarters = nearest(angle_rad * QUARTERS_PER_RAD);
    const double x = less_quarters(angle_rad, quarters);
    const double x2 = x * x;
    const double x4 = x2 * x2;
    const double x8 = x4 * x4;
    const double s_low = (-1.0 / 6 + x2 * (1.0 / 120)) + x4 * (-1.0 / 5040 + x2 * (1.0 / 362880));
    const double s_high = (-1.0 / 39916800 + x2 * (1.0 / 6227020800.0)) + x4 * (-1.0 / 1307674368000.0);
    const double c_low = (-1.0 / 2 + x2 * (1.0 / 24)) + x4 * (-1.0 / 720 + x2 * (1.0 / 40320));
    const double c_high = (-1.0 / 3628800 + x2 * (1.0 / 479001600)) +
                          x4 * (-1.0 / 87178291200.0 + x2 * (1.0 / 20922789888000.0));
    const double s = x + x * x2 * (s_low + x8 * s_high);
    const double c = 1.0 + x2 * (c_low + x8 * c_high);
    const bool odd = ((uint32_t)quarters & 1U) != 0U;
    const double sign = ((uint32_t)quarters & 2U) != 0U ? -1.0 : 1.0;
    *sine = sign * (odd ? c : s);
    *cosine = sign * (odd ? -s : c);
}

double gs_wrap(double angle_rad) {
    return less_quarters(angle_rad, 4 * nearest(angle_rad * (QUARTERS_PER_RAD / 4)));
}

/* The series of exp(x / 64), squared six times: good to about 1e-14. */
double gs_decay(double x) {
    if (x > 40.0) {
        return 0.0;
    }
    double growth = 1.0;
    for (int term = 16; term > 0; term--) {
        growth = 1.0 + growth * x / (64.0 * term);
    }
    for (int i = 0; i < 6; i++) {
        growth *= growth;
    }
    return 1.0 / growth;
}

/* Of a symmetric matrix. */
gs_mat gs_inverse(const gs_mat *m) {
    const gs_vec first = gs_cross(m->y, m->z);
    const double k = 1.0 / gs_dot(m->x, first);
    const gs_mat inverse = {gs_scale(k, first), gs_scale(k, gs_cross(m->z, m->x)),
                            gs_scale(k, gs_cross(m->x, m->y))};
    return inverse;
}

/* Sylvester's criterion, with a floor that keeps the inverse finite. */
bool gs_positive_definite(const gs_mat *m) {
    const double floor_value = 1e-7;
    const double minor = m->x.x * m->y.y - m->x.y * m->y.x;
    return m->x.x > floor_value && minor > floor_value * m->x.x &&
           gs_dot(m->x, gs_cross(m->y, m->z)) > floor_value * minor;
}

/* The attitude whose body axes are x, y and z. Shepperd's method picks the best conditioned of four forms. */
gs_quat gs_from_axes(gs_vec x, gs_vec y, gs_vec z) {
    const gs_vec skew = gs_vector(y.z - z.y, z.x - x.z, x.y - y.x);
    const double trace = x.x + y.y + z.z;
    gs_quat q;
    if (trace >= gs_max(x.x, gs_max(y.y, z.z))) {
        q = gs_quaternion(1.0 + trace, skew);
    } else if (x.x >= gs_max(y.y, z.z)) {
        q = gs_quaternion(skew.x, gs_vector(1.0 + 2.0 * x.x - trace, x.y + y.x, x.z + z.x));
    } else if (y.y >= z.z) {
        q = gs_quaternion(skew.y, gs_vector(x.y + y.x, 1.0 + 2.0 * y.y - trace, y.z + z.y));
    } else {
        q = gs_quaternion(skew.z, gs_vector(x.z + z.x, y.z + z.y, 1.0 + 2.0 * z.z - trace));
    }
    return gs_normalise(q);
}

gs_quat gs_from_rotation_vector(gs_vec turn_rad) {
    const double square = gs_dot(turn_rad, turn_rad);
    /* Below 0.01 rad, three terms of each series reach rounding error. */
    if (square < 1e-4) {
        const double half_sinc = 0.5 - square * (1.0 / 48 - square * (1.0 / 3840));
        return gs_quaternion(1.0 - square * (1.0 / 8 - square * (1.0 / 384)), gs_scale(half_sinc, turn_rad));
    }
    const double angle_rad = sqrt(square);
    double sine;
    double cosine;
    gs_sincos(angle_rad / 2.0, &sine, &cosine);
    return gs_quaternion(cosine, gs_scale(sine / angle_rad, turn_rad));
}
