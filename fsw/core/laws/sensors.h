/* The first step of a tick: drop readings that are absent, not finite, absurd or stale. */
#ifndef GS_SENSORS_H
#define GS_SENSORS_H

#include "alarm.h"
#include "servo.h"

/* Values are finite. Those without their flag are zero, except the gimbal angles, which are then modelled. */
typedef struct {
    uint32_t tick;
    bool in_sequence; /* the tick before this one was seen */
    bool has_attitude, has_rate, has_encoders, has_field, has_orbit;
    gs_quat attitude;
    gs_vec rate_rad_s;
    gs_vec field_t;
    gs_vec position_gcrs_m;
    gs_vec velocity_gcrs_m_s;
    double gimbal_rad[GS_GIMBALS];
    double gimbal_travel_rad[GS_GIMBALS]; /* since the last tick */
    gs_cluster cluster;
} gs_readings;

typedef struct {
    bool started;
    double last_attitude[4];
    double last_rate_rad_s[3];
    double last_field_t[3];
    double last_position_m[3];
    gs_alarm attitude, rate, encoders, field, orbit;
    gs_readings readings;
} gs_screen;

/* Leaves the result in screen->readings. `acted` is the gimbals' modelled motion since the last tick. */
void gs_screen_step(gs_screen *screen, const gs_parameters *p, const gs_sensors *raw, const gs_stroke *acted,
                    gs_events *events);

#endif
