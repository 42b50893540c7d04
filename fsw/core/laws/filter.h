/* The attitude and rate estimate, from which the pointing error is taken.
 *
 * With gyros it is a Kalman filter of attitude and gyro bias, whose covariance is the same on every axis.
 * Without them the rate follows from the momentum that the cluster gave up, and attitude readings correct it.
 * That prediction is also what exposes a bad gyro reading. */
#ifndef GS_FILTER_H
#define GS_FILTER_H

#include "feedforward.h"

typedef struct {
    gs_quat attitude;
    gs_vec rate_rad_s;
    gs_vec bias_rad_s;
    gs_vec momentum_nms;          /* the total, in body axes */
    gs_vec exchanged_nms;         /* the part of it that is not the frozen body's */
    gs_vec smooth_nm;             /* the modes' and the gyroscopic torque on the hub, negated */
    double angle_variance;        /* rad^2 */
    double cross_variance;        /* rad^2/s */
    double bias_variance;         /* rad^2/s^2 */
    double surprise_rad_s;        /* the recent worst miss of the rate prediction */
    uint32_t attitude_age;        /* ticks since a reading was used */
    uint32_t attitude_run;        /* readings used since the estimate started, up to a limit */
    uint32_t attitude_rejections; /* in a row, that agree with each other */
    gs_vec last_miss_rad;
    uint32_t rate_age;
    uint32_t rate_run;
    bool gyros_failed;
    gs_alarm attitude_alarm, rate_alarm;
} gs_filter;

/* `guess` stands in for what the readings lack. The bias is kept. */
void gs_filter_start(gs_filter *f, const gs_parameters *p, const gs_body *body, const gs_readings *now,
                     const gs_motion *guess, const gs_stage *stage);
/* `acted` is the gimbals' modelled motion since the last tick, and `outer_nm` the known outside torque. */
void gs_filter_step(gs_filter *f, const gs_parameters *p, const gs_body *body, const gs_readings *now,
                    const gs_stroke *acted, const gs_stage *stage, gs_vec outer_nm, gs_events *events);

#endif
