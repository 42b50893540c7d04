/* What the gimbal servos make of a command: a first-order lag within an acceleration limit.
 *
 * The angle at which a gimbal would coast to rest, beta + lag * beta', integrates the command with no lag at
 * all. Steering moves that "settled" angle, and the feedforward leads its demand by the lag to match. */
#ifndef GS_SERVO_H
#define GS_SERVO_H

#include "body.h"
#include "cluster.h"

/* One tick of the four gimbals' motion. */
typedef struct {
    double travel_rad[GS_GIMBALS];
    double sag_rad[GS_GIMBALS]; /* mean of the first and last angle, less the mean over the tick */
    double end_rate_rad_s[GS_GIMBALS];
    double settled_rate_rad_s[GS_GIMBALS]; /* mean rate of the settled angle */
} gs_stroke;

/* How far a settled angle's mean rate over a tick can lie from the gimbal's rate at its start. */
double gs_servo_largest_change(const gs_parameters *p);
/* The command that gives the settled angle this mean rate, making up for time at the acceleration limit. */
double gs_servo_command(const gs_parameters *p, double start_rate_rad_s, double wanted_rad_s);
void gs_servo_stroke(gs_stroke *stroke, const gs_parameters *p, const gs_body *body,
                     const double *start_rate_rad_s, const double *command_rad_s);

#endif
