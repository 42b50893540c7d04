/* From a torque to four gimbal rates.
 *
 * Three equations give the torque. The fourth keeps the tuning function f at zero, by null motion. Near the
 * curves where f = 0 would swing a pair fast, the torque comes first and null motion gets the rate left over.
 */
#ifndef GS_STEERING_H
#define GS_STEERING_H

#include "servo.h"

#define GS_NONE_STUCK (-1)

typedef struct {
    gs_stroke acted;  /* up to this tick */
    gs_stroke acting; /* from this tick to the next, by the last command */
    double command_rad_s[GS_GIMBALS];
    double shortfall_nm;
    bool saturated;
} gs_steering;

/* `torque_nm` is wanted on the body over the tick after next. With `confined` the momentum stays within a
 * sphere, inside which it can take any direction; otherwise within the envelope. */
void gs_steer(gs_steering *s, const gs_parameters *p, const gs_body *body, const gs_cluster *measured,
              gs_vec torque_nm, bool confined, int stuck);

#endif
