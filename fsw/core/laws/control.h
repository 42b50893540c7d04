/* Feedback: from the pointing error to an angular acceleration m, and from there to the cluster's torque. */
#ifndef GS_CONTROL_H
#define GS_CONTROL_H

#include "body.h"

typedef enum {
    GS_LAW_GYRO,  /* filtered attitude, and rate feedback */
    GS_LAW_ANGLE, /* attitude readings alone, through a low-pass filter and a lead */
    GS_LAW_TURN   /* large errors: turn toward the reference within rate and acceleration limits */
} gs_law;

/* The body relative to its reference, in body axes. */
typedef struct {
    gs_quat turn;
    gs_vec rate_rad_s;
} gs_error;

typedef struct {
    gs_law law;
    gs_vec filtered_rad;
    gs_vec trailing_rad;
    gs_vec filtered_rad_s;
    gs_vec last_filtered_rad_s;
    gs_vec integral_rad_s2;
    gs_vec acceleration_rad_s2; /* m, held over the control period */
    uint32_t held_ticks;
} gs_control;

/* `saturated` says that the cluster fell short of the last demand, which stops the integrator. */
gs_vec gs_control_track(gs_control *c, const gs_parameters *p, gs_law law, const gs_error *error,
                        uint32_t control_ticks, bool saturated);
gs_vec gs_control_turn(gs_control *c, const gs_parameters *p, const gs_error *error, double top_rate_rad_s);
/* w x G over the tick in which the command will act, by the middle of which the rate will have gained so
 * much. */
gs_vec gs_gyroscopic_torque(const gs_parameters *p, gs_vec rate_rad_s, gs_vec rate_gain_rad_s,
                            gs_vec momentum_nms);
gs_vec gs_gravity_torque(const gs_body *body, gs_vec position_body_m);

#endif
