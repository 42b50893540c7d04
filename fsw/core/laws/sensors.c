#include "sensors.h"

enum { VALID_ATTITUDE = 1, VALID_RATE = 2, VALID_GIMBALS = 4, VALID_FIELD = 8, VALID_ORBIT = 16 };

#define UNIT_TOLERANCE 1e-3
#define LARGEST_RATE_RAD_S 10.0
#define LARGEST_GIMBAL_RAD 1e3
#define WEAKEST_FIELD_T 1e-9
#define STRONGEST_FIELD_T 1e-2
#define LOWEST_RADIUS_M 6e6
#define HIGHEST_RADIUS_M 1e9
#define LEAST_SWEEP_M2_S 1e9
#define LARGEST_SPEED_M_S 1e5

/* False for NaN, as every range check here is. */
static bool sized(gs_vec v, double low, double high) {
    const double square = gs_dot(v, v);
    return square >= low * low && square <= high * high;
}

/* A live sensor never gives the same bits twice running. */
static bool repeats(double *last, const double *values, int count) {
    bool same = true;
    for (int i = 0; i < count; i++) {
        same = same && last[i] == values[i];
        last[i] = values[i];
    }
    return same;
}

static void screen_attitude(gs_screen *screen, const gs_sensors *raw, gs_events *events) {
    const gs_quat attitude = gs_load_quat(raw->attitude);
    uint16_t trouble = 0;
    if ((raw->valid & VALID_ATTITUDE) == 0) {
        trouble = GS_EVENT_ATTITUDE_DROPOUT;
    } else if (!(fabs(gs_square(attitude) - 1.0) < UNIT_TOLERANCE)) {
        trouble = GS_EVENT_ATTITUDE_INVALID;
    } else if (repeats(screen->last_attitude, raw->attitude, 4)) {
        trouble = GS_EVENT_ATTITUDE_STALE;
    }
    screen->readings.has_attitude = trouble == 0;
    screen->readings.attitude = trouble == 0 ? gs_normalise(attitude) : gs_quaternion(0.0, gs_zero());
    if (trouble != 0) {
        gs_alarm_sound(&screen->attitude, events, raw->tick, trouble, 0.0, 0.0);
    }
}

static void screen_rate(gs_screen *screen, const gs_sensors *raw, gs_events *events) {
    const gs_vec rate = gs_load(raw->rate_body_rad_s);
    uint16_t trouble = 0;
    if ((raw->valid & VALID_RATE) == 0) {
        trouble = GS_EVENT_RATE_DROPOUT;
    } else if (!sized(rate, 0.0, LARGEST_RATE_RAD_S)) {
        trouble = GS_EVENT_RATE_INVALID;
    } else if (repeats(screen->last_rate_rad_s, raw->rate_body_rad_s, 3) && screen->started) {
        trouble = GS_EVENT_RATE_STALE;
    }
    screen->readings.has_rate = trouble == 0;
    screen->readings.rate_rad_s = trouble == 0 ? rate : gs_zero();
    if (trouble != 0) {
        gs_alarm_sound(&screen->rate, events, raw->tick, trouble, 0.0, 0.0);
    }
}

static void screen_gimbals(gs_screen *screen, const gs_parameters *p, const gs_sensors *raw,
                           const gs_stroke *acted, gs_events *events) {
    gs_readings *now = &screen->readings;
    now->has_encoders = (raw->valid & VALID_GIMBALS) != 0;
    for (int i = 0; i < GS_GIMBALS; i++) {
        now->has_encoders = now->has_encoders && fabs(raw->gimbal_rad[i]) < LARGEST_GIMBAL_RAD;
    }
    for (int i = 0; i < GS_GIMBALS; i++) {
        const double last_rad = screen->started ? now->gimbal_rad[i] : p->park_gimbal_rad[i];
        now->gimbal_rad[i] =
            now->has_encoders ? raw->gimbal_rad[i] : gs_wrap(last_rad + acted->travel_rad[i]);
        now->gimbal_travel_rad[i] = gs_wrap(now->gimbal_rad[i] - last_rad);
    }
    gs_cluster_at(&now->cluster, now->gimbal_rad);
    if (!now->has_encoders) {
        gs_alarm_sound(&screen->encoders, events, raw->tick, GS_EVENT_ENCODERS_INVALID, 0.0, 0.0);
    }
}

static void screen_surroundings(gs_screen *screen, const gs_sensors *raw, gs_events *events) {
    gs_readings *now = &screen->readings;
    const gs_vec field = gs_load(raw->field_body_t);
    const gs_vec position = gs_load(raw->position_gcrs_m);
    const gs_vec velocity = gs_load(raw->velocity_gcrs_m_s);
    now->has_field = (raw->valid & VALID_FIELD) != 0 && sized(field, WEAKEST_FIELD_T, STRONGEST_FIELD_T) &&
                     !repeats(screen->last_field_t, raw->field_body_t, 3);
    now->has_orbit =
        (raw->valid & VALID_ORBIT) != 0 && sized(position, LOWEST_RADIUS_M, HIGHEST_RADIUS_M) &&
        sized(velocity, 0.0, LARGEST_SPEED_M_S) &&
        sized(gs_cross(position, velocity), LEAST_SWEEP_M2_S, HIGHEST_RADIUS_M * LARGEST_SPEED_M_S) &&
        !repeats(screen->last_position_m, raw->position_gcrs_m, 3);
    now->field_t = now->has_field ? field : gs_zero();
    now->position_gcrs_m = now->has_orbit ? position : gs_zero();
    now->velocity_gcrs_m_s = now->has_orbit ? velocity : gs_zero();
    if (!now->has_field) {
        gs_alarm_sound(&screen->field, events, raw->tick, GS_EVENT_FIELD_INVALID, 0.0, 0.0);
    }
    if (!now->has_orbit) {
        gs_alarm_sound(&screen->orbit, events, raw->tick, GS_EVENT_ORBIT_INVALID, 0.0, 0.0);
    }
}

void gs_screen_step(gs_screen *screen, const gs_parameters *p, const gs_sensors *raw, const gs_stroke *acted,
                    gs_events *events) {
    screen->readings.in_sequence = screen->started && raw->tick == screen->readings.tick + 1U;
    screen->readings.tick = raw->tick;
    screen_attitude(screen, raw, events);
    screen_rate(screen, raw, events);
    screen_gimbals(screen, p, raw, acted, events);
    screen_surroundings(screen, raw, events);
    screen->started = true;
}
