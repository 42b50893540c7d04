#include "filter.h"

/* The bias may be this many times its stated size, and wanders by its stated size in this time. */
#define BIAS_DOUBT 10.0
#define BIAS_WANDER_S 1e5
/* The share of a predicted change that a wrong model may account for. */
#define MODEL_DOUBT 0.5
#define SURPRISE_KEPT 0.98
#define GATE_SIGMAS 7.0
#define GYRO_FAILURE_TICKS 4U
#define GYRO_RECOVERY_TICKS 16U
/* Without gyros: an alpha-beta filter, and the share of the acceleration limit that may go unexplained. */
#define BLIND_ANGLE_GAIN 0.4
#define BLIND_RATE_GAIN 0.1
#define BLIND_GATE_S2 0.05
/* An estimate is trusted over the readings for this long, if gyros and this many readings stand behind it. */
#define TRUST_S 30.0
#define TRUST_READINGS 8U
#define DOUBT_TICKS 4U
/* No estimate leaves this range, whatever the inputs. */
#define LARGEST_RATE_RAD_S 20.0

static uint32_t one_more(uint32_t count) {
    return count < UINT32_MAX ? count + 1U : count;
}

static gs_vec bounded(gs_vec rate_rad_s) {
    const double square = gs_dot(rate_rad_s, rate_rad_s);
    const double largest = LARGEST_RATE_RAD_S;
    return square > largest * largest ? gs_scale(largest / sqrt(square), rate_rad_s) : rate_rad_s;
}

static gs_vec exchanged(const gs_parameters *p, const gs_readings *now, gs_vec loose_nms) {
    return gs_add_scaled(gs_add(loose_nms, gs_load(p->bias_momentum_nms)), p->rotor_momentum_nms,
                         now->cluster.momentum);
}

static void seed_attitude(gs_filter *f, const gs_parameters *p, gs_quat attitude, uint32_t readings) {
    f->attitude = attitude;
    f->angle_variance = p->attitude_noise_rad * p->attitude_noise_rad;
    f->cross_variance = 0.0;
    f->attitude_run = readings;
    f->attitude_rejections = 0;
    f->attitude_age = 0;
}

void gs_filter_start(gs_filter *f, const gs_parameters *p, const gs_body *body, const gs_readings *now,
                     const gs_motion *guess, const gs_stage *stage) {
    seed_attitude(f, p, now->has_attitude ? now->attitude : guess->attitude, now->has_attitude ? 1U : 0U);
    f->rate_rad_s = now->has_rate ? gs_sub(now->rate_rad_s, f->bias_rad_s) : guess->rate_rad_s;
    f->rate_age = now->has_rate ? 0U : 1U;
    f->bias_variance = BIAS_DOUBT * BIAS_DOUBT * p->rate_bias_rad_s * p->rate_bias_rad_s;
    f->surprise_rad_s = MODEL_DOUBT * p->acceleration_limit_rad_s2 * p->tick_s;
    f->exchanged_nms = exchanged(p, now, stage->loose_nms);
    f->momentum_nms = gs_add(gs_apply(&body->inertia, f->rate_rad_s), f->exchanged_nms);
    f->smooth_nm = gs_add(stage->spring_nm, gs_cross(f->rate_rad_s, f->momentum_nms));
}

static bool accept_rate(gs_filter *f, const gs_parameters *p, const gs_readings *now, gs_vec predicted_rad_s,
                        double change_rad_s, gs_events *events) {
    if (!now->has_rate) {
        return false;
    }
    const double miss = gs_norm(gs_sub(gs_sub(now->rate_rad_s, f->bias_rad_s), predicted_rad_s));
    double gate = p->rate_gate_rad_s + MODEL_DOUBT * change_rad_s + 3.0 * f->surprise_rad_s;
    if (f->gyros_failed) {
        gate += BLIND_RATE_GAIN * p->attitude_gate_rad / p->tick_s;
    }
    if (miss > gate) {
        gs_alarm_sound(&f->rate_alarm, events, now->tick, GS_EVENT_RATE_OUTLIER, gate, miss);
        return false;
    }
    f->surprise_rad_s = gs_max(miss, SURPRISE_KEPT * f->surprise_rad_s);
    return true;
}

static void judge_gyros(gs_filter *f, bool accepted, gs_events *events) {
    f->rate_age = accepted ? 0U : one_more(f->rate_age);
    f->rate_run = accepted ? one_more(f->rate_run) : 0U;
    if (!f->gyros_failed && f->rate_age >= GYRO_FAILURE_TICKS) {
        f->gyros_failed = true;
        gs_raise(events, GS_EVENT_GYROS_FAILED, 0.0, (double)f->rate_age);
    } else if (f->gyros_failed && f->rate_run >= GYRO_RECOVERY_TICKS) {
        f->gyros_failed = false;
        gs_raise(events, GS_EVENT_GYROS_RESTORED, 0.0, 0.0);
    }
}

/* The trapezoid rule misses what the cluster did between two samples: arcseconds in a slew, which the filter
 * would carry into the scan. The servo model supplies it, and Euler-Maclaurin's term does for smooth torques.
 */
static gs_vec unsampled_turn(const gs_parameters *p, const gs_body *body, const gs_readings *now,
                             const gs_stroke *acted, gs_vec smooth_change_nm) {
    gs_cluster middle;
    gs_cluster_turned(&middle, &now->cluster, acted->travel_rad, -0.5);
    const gs_vec sag = gs_add_scaled(gs_cluster_change(&middle, acted->sag_rad), -1.0 / 12,
                                     gs_cluster_bend(&middle, acted->travel_rad));
    const gs_vec missed =
        gs_add_scaled(gs_scale(p->rotor_momentum_nms, sag), p->tick_s / 12.0, smooth_change_nm);
    return gs_apply(&body->inverse_hub_inertia, gs_scale(p->tick_s, missed));
}

static void propagate(gs_filter *f, const gs_parameters *p, gs_vec rate_rad_s, gs_vec unsampled_rad,
                      double rate_doubt_rad_s) {
    const double tick_s = p->tick_s;
    gs_vec turn_rad = gs_add_scaled(gs_scale(tick_s, bounded(gs_scale(1.0 / tick_s, unsampled_rad))),
                                    tick_s / 2.0, gs_add(f->rate_rad_s, rate_rad_s));
    turn_rad = gs_add_scaled(turn_rad, tick_s * tick_s / 12.0, gs_cross(f->rate_rad_s, rate_rad_s));
    f->attitude = gs_multiply(f->attitude, gs_from_rotation_vector(turn_rad));
    f->rate_rad_s = rate_rad_s;
    const double rate_variance =
        p->rate_noise_rad_s * p->rate_noise_rad_s + rate_doubt_rad_s * rate_doubt_rad_s;
    f->angle_variance += tick_s * (tick_s * (rate_variance + f->bias_variance) - 2.0 * f->cross_variance);
    f->cross_variance -= tick_s * f->bias_variance;
    f->bias_variance += p->rate_bias_rad_s * p->rate_bias_rad_s * tick_s * (1.0 / BIAS_WANDER_S);
}

static void correct(gs_filter *f, const gs_parameters *p, gs_vec miss_rad) {
    const double noise_variance = p->attitude_noise_rad * p->attitude_noise_rad;
    double angle_gain = BLIND_ANGLE_GAIN;
    if (f->gyros_failed) {
        const double elapsed_s = p->tick_s * ((double)f->attitude_age + 1.0);
        f->rate_rad_s = bounded(gs_add_scaled(f->rate_rad_s, BLIND_RATE_GAIN / elapsed_s, miss_rad));
        f->angle_variance = noise_variance;
        f->cross_variance = 0.0;
    } else {
        const double per_variance = 1.0 / (f->angle_variance + noise_variance);
        const double bias_gain = f->cross_variance * per_variance;
        angle_gain = f->angle_variance * per_variance;
        f->bias_rad_s = bounded(gs_add_scaled(f->bias_rad_s, bias_gain, miss_rad));
        f->bias_variance = gs_max(f->bias_variance - bias_gain * f->cross_variance, 0.0);
        f->cross_variance *= noise_variance * per_variance;
        f->angle_variance *= noise_variance * per_variance;
    }
    f->attitude = gs_multiply(f->attitude, gs_from_rotation_vector(gs_scale(angle_gain, miss_rad)));
    f->attitude_run = one_more(f->attitude_run);
    f->attitude_rejections = 0;
    f->attitude_age = 0;
}

/* Readings that agree with each other are believed in the end: the estimate's rate must have been wrong. */
static void reseed(gs_filter *f, const gs_parameters *p, const gs_readings *now, gs_vec miss_rad) {
    const gs_vec drift_rad_s = gs_scale(1.0 / (p->tick_s * ((double)f->attitude_age + 1.0)), miss_rad);
    if (f->gyros_failed) {
        f->rate_rad_s = bounded(gs_add(f->rate_rad_s, drift_rad_s));
    } else if (f->attitude_run >= TRUST_READINGS) {
        f->bias_variance = gs_max(f->bias_variance, gs_dot(drift_rad_s, drift_rad_s));
    }
    seed_attitude(f, p, now->attitude, 1U);
}

static void use_attitude(gs_filter *f, const gs_parameters *p, const gs_readings *now, gs_events *events) {
    const gs_vec miss_rad = gs_scale(2.0, gs_between(f->attitude, now->attitude).v);
    const double miss = gs_norm(miss_rad);
    const double gate = p->attitude_gate_rad + GATE_SIGMAS * sqrt(gs_max(f->angle_variance, 0.0)) +
                        (f->gyros_failed ? BLIND_GATE_S2 * p->acceleration_limit_rad_s2 : 0.0);
    const bool trusted = !f->gyros_failed && f->attitude_run >= TRUST_READINGS;
    if (gs_norm(gs_sub(miss_rad, f->last_miss_rad)) > gate + miss / 2.0) {
        f->attitude_rejections = 0;
    }
    f->last_miss_rad = miss_rad;
    if (miss <= gate) {
        correct(f, p, miss_rad);
    } else if (trusted ? f->attitude_rejections * p->tick_s < TRUST_S
                       : f->attitude_rejections < DOUBT_TICKS) {
        gs_alarm_sound(&f->attitude_alarm, events, now->tick, GS_EVENT_ATTITUDE_OUTLIER, gate, miss);
        f->attitude_rejections++;
        f->attitude_age = one_more(f->attitude_age);
    } else {
        gs_raise(events, GS_EVENT_ATTITUDE_RESEEDED, gate, miss);
        reseed(f, p, now, miss_rad);
    }
}

void gs_filter_step(gs_filter *f, const gs_parameters *p, const gs_body *body, const gs_readings *now,
                    const gs_stroke *acted, const gs_stage *stage, gs_vec outer_nm, gs_events *events) {
    const gs_vec exchanged_nms = exchanged(p, now, stage->loose_nms);
    const gs_vec turning_nm = gs_sub(outer_nm, gs_cross(f->rate_rad_s, f->momentum_nms));
    const gs_vec gained_nms = gs_add_scaled(gs_sub(f->exchanged_nms, exchanged_nms), p->tick_s, turning_nm);
    const gs_vec change_rad_s = gs_apply(&body->inverse_inertia, gained_nms);
    const gs_vec predicted_rad_s = bounded(gs_add(f->rate_rad_s, change_rad_s));
    const double change = gs_min(gs_norm(change_rad_s), LARGEST_RATE_RAD_S);

    const bool accepted = accept_rate(f, p, now, predicted_rad_s, change, events);
    judge_gyros(f, accepted, events);
    const bool measured = accepted && !f->gyros_failed;
    const double doubt_rad_s = measured ? 0.0 : f->surprise_rad_s + MODEL_DOUBT * change;
    const gs_vec rate_rad_s = measured ? gs_sub(now->rate_rad_s, f->bias_rad_s) : predicted_rad_s;
    const gs_vec smooth_nm =
        gs_add(stage->spring_nm, gs_cross(rate_rad_s, gs_add_scaled(f->momentum_nms, p->tick_s, turning_nm)));
    propagate(f, p, rate_rad_s, unsampled_turn(p, body, now, acted, gs_sub(smooth_nm, f->smooth_nm)),
              doubt_rad_s);
    f->smooth_nm = smooth_nm;

    const uint32_t age = f->attitude_age;
    if (!now->has_attitude) {
        f->attitude_age = one_more(age);
    } else if (f->attitude_run == 0U) {
        seed_attitude(f, p, now->attitude, 1U);
    } else {
        use_attitude(f, p, now, events);
    }
    if (f->attitude_age == 0U && age >= DOUBT_TICKS) {
        gs_raise(events, GS_EVENT_ATTITUDE_RESTORED, 0.0, (double)age);
    }
    f->attitude = gs_normalise(f->attitude);
    f->exchanged_nms = exchanged_nms;
    f->momentum_nms = gs_add(gs_apply(&body->inertia, f->rate_rad_s), exchanged_nms);
}
