#include "unloading.h"

gs_vec gs_unloading_dipole(const gs_parameters *p, gs_vec momentum_nms, gs_vec field_t) {
    const double size_nms = gs_norm(momentum_nms);
    if (size_nms <= p->unloading_dead_band_nms) {
        return gs_zero();
    }
    const double gain = p->unloading_gain_per_s * (1.0 - p->unloading_dead_band_nms / size_nms);
    const gs_vec dipole = gs_scale(gain / gs_dot(field_t, field_t), gs_cross(momentum_nms, field_t));
    const double largest = gs_max(fabs(dipole.x), gs_max(fabs(dipole.y), fabs(dipole.z)));
    if (largest <= p->dipole_limit_a_m2) {
        return dipole;
    }
    /* Dividing first makes the largest component exactly the limit. */
    return gs_scale(p->dipole_limit_a_m2,
                    gs_vector(dipole.x / largest, dipole.y / largest, dipole.z / largest));
}
