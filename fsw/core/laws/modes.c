#include "modes.h"

/* In rotor momenta. The cluster holds 2 in every direction. */
#define DETUMBLE_ABOVE 1.7
#define DETUMBLE_UNTIL 1.4
#define TURN_CEILING 1.75
#define TURN_FLOOR 0.05
#define SAFE_TURN 0.2
#define SATURATION_MARGIN 0.05
/* Acquisition ends within this share of the error limit, and of as much per second. */
#define SETTLED_SHARE 0.02

static const uint16_t MODE_EVENTS[] = {GS_EVENT_MODE_NADIR, GS_EVENT_MODE_PLAN, GS_EVENT_MODE_ACQUIRE,
                                       GS_EVENT_MODE_DETUMBLE, GS_EVENT_MODE_SAFE};

static double error_rad(const gs_motion *reference, const gs_filter *estimate) {
    return 2.0 * gs_norm(gs_between(reference->attitude, estimate->attitude).v);
}

static bool can_follow(const gs_parameters *p, const gs_readings *now, const gs_filter *estimate,
                       const gs_motion *planned, gs_events *events) {
    const double error = error_rad(planned, estimate);
    const double margin = gs_envelope_margin(now->cluster.momentum);
    if (error > p->error_limit_rad) {
        gs_raise(events, GS_EVENT_LARGE_ERROR, p->error_limit_rad, error);
        return false;
    }
    if (margin < SATURATION_MARGIN) {
        gs_raise(events, GS_EVENT_NEAR_SATURATION, SATURATION_MARGIN, margin);
        return false;
    }
    return true;
}

static gs_mode nadir_or_acquire(gs_mode last, const gs_parameters *p, const gs_filter *estimate,
                                const gs_motion *nadir) {
    const double error = error_rad(nadir, estimate);
    const double rate_error = gs_norm(gs_sub(estimate->rate_rad_s, nadir->rate_rad_s));
    const bool holding = last == GS_MODE_NADIR || last == GS_MODE_PLAN;
    const double share = holding ? 1.0 : SETTLED_SHARE;
    const bool near = error <= share * p->error_limit_rad + p->attitude_gate_rad &&
                      rate_error <= share * p->error_limit_rad + p->rate_gate_rad_s;
    return near ? GS_MODE_NADIR : GS_MODE_ACQUIRE;
}

gs_reference gs_modes_step(gs_modes *m, const gs_parameters *p, const gs_plan *plan, const gs_readings *now,
                           const gs_filter *estimate, const gs_motion *nadir, bool unfit, gs_events *events) {
    const double room_nms =
        p->rotor_momentum_nms * (m->mode == GS_MODE_DETUMBLE ? DETUMBLE_UNTIL : DETUMBLE_ABOVE);
    const gs_vec stored_nms = gs_sub(estimate->momentum_nms, gs_load(p->bias_momentum_nms));
    gs_reference reference = {*nadir, false, (uint32_t)p->control_ticks};
    gs_mode mode = GS_MODE_SAFE;
    if (gs_dot(stored_nms, stored_nms) > room_nms * room_nms) {
        mode = GS_MODE_DETUMBLE;
    } else if (!unfit) {
        mode = nadir_or_acquire(m->mode, p, estimate, nadir);
    }
    if (!m->abandoned && gs_plan_covers(plan, now->tick)) {
        const gs_reference planned = gs_guide_plan(plan, p, now->tick);
        if (!unfit && mode != GS_MODE_DETUMBLE && can_follow(p, now, estimate, &planned.motion, events)) {
            mode = GS_MODE_PLAN;
            reference = planned;
        } else {
            m->abandoned = true;
            gs_raise(events, GS_EVENT_PLAN_ABANDONED, (double)gs_plan_last_tick(plan), (double)now->tick);
        }
    }
    if (mode != m->mode) {
        gs_raise(events, MODE_EVENTS[mode], (double)m->mode, (double)mode);
    }
    if (reference.imaging != m->imaging) {
        gs_raise(events, reference.imaging ? GS_EVENT_SCAN_START : GS_EVENT_SCAN_END, 0.0, 0.0);
    }
    m->mode = mode;
    m->imaging = reference.imaging;
    return reference;
}

double gs_modes_top_rate(const gs_modes *m, const gs_parameters *p, const gs_body *body,
                         gs_vec momentum_nms) {
    if (m->mode == GS_MODE_DETUMBLE) {
        return 0.0;
    }
    const double stored =
        gs_norm(gs_sub(momentum_nms, gs_load(p->bias_momentum_nms))) / p->rotor_momentum_nms;
    const double room =
        gs_clamp(TURN_CEILING - stored, TURN_FLOOR, m->mode == GS_MODE_SAFE ? SAFE_TURN : 1.0);
    return gs_min(p->rate_limit_rad_s, room * p->rotor_momentum_nms / body->largest_inertia_kg_m2);
}
