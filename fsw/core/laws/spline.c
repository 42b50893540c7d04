#include "spline.h"

#define DEGREE 7

gs_motion gs_piece_motion(const gs_piece *piece, double tick_s, double share) {
    gs_vec sigma = gs_zero();
    gs_vec slope = gs_zero();
    gs_vec curvature = gs_zero();
    for (int power = DEGREE; power >= 0; power--) {
        curvature = gs_add_scaled(gs_scale(2.0, slope), share, curvature);
        slope = gs_add_scaled(sigma, share, slope);
        sigma = gs_add_scaled(gs_load(&piece->coefficients[3 * power]), share, sigma);
    }
    const double per_s = 1.0 / ((double)piece->ticks * tick_s);
    slope = gs_scale(per_s, slope);
    curvature = gs_scale(per_s * per_s, curvature);

    /* w = 4 ((1 - s^2) s' - 2 s x s' + 2 s (s . s')) / (1 + s^2)^2, and its derivative. */
    const double square = gs_dot(sigma, sigma);
    const double along = gs_dot(sigma, slope);
    const double k = 1.0 / (1.0 + square);
    gs_vec rate = gs_add_scaled(gs_scale(1.0 - square, slope), -2.0, gs_cross(sigma, slope));
    rate = gs_scale(4.0 * k * k, gs_add_scaled(rate, 2.0 * along, sigma));
    gs_vec change = gs_add_scaled(gs_scale(1.0 - square, curvature), -2.0, gs_cross(sigma, curvature));
    change = gs_add_scaled(change, 2.0 * (gs_dot(slope, slope) + gs_dot(sigma, curvature)), sigma);

    const gs_quat turn = gs_quaternion((1.0 - square) * k, gs_scale(2.0 * k, sigma));
    const gs_motion motion = {gs_multiply(gs_load_quat(piece->base), turn), rate,
                              gs_add_scaled(gs_scale(4.0 * k * k, change), -4.0 * along * k, rate)};
    return motion;
}
