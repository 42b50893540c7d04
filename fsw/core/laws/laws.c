#include "laws.h"

#include <string.h>

#include "unloading.h"

/* A shortfall is worth an event when it costs this share of the acceleration limit. */
#define NOTABLE_SHORTFALL 0.01
/* In rotor momenta. */
#define STUCK_ROOM 0.05

void gs_laws_init(gs_laws *laws) {
    memset(laws, 0, sizeof *laws);
    laws->nadir.attitude.w = 1.0;
    gs_faults_clear(&laws->faults);
}

bool gs_laws_accept(const gs_parameters *p) {
    return gs_body_is_physical(p);
}

void gs_laws_configure(gs_laws *laws, const gs_parameters *p) {
    gs_body_configure(&laws->body, p);
    gs_faults_clear(&laws->faults);
}

void gs_laws_plan_changed(gs_laws *laws) {
    laws->modes.abandoned = false;
}

static bool tracking(const gs_laws *laws) {
    return laws->modes.mode == GS_MODE_NADIR || laws->modes.mode == GS_MODE_PLAN;
}

static void look_ahead(gs_laws *laws, const gs_parameters *p, const gs_plan *plan, const gs_readings *now) {
    gs_preview preview = {gs_zero(), gs_zero(), gs_zero()};
    gs_vec bend = gs_zero();
    if (tracking(laws) && !laws->modes.abandoned) {
        preview = gs_preview_plan(plan, p, now->tick + GS_PREVIEW_TICKS);
    }
    if (laws->modes.mode == GS_MODE_PLAN) {
        bend = gs_cluster_bend(&now->cluster, laws->steering.acting.settled_rate_rad_s);
    }
    gs_feedforward_step(&laws->feedforward, p, &laws->body, &preview, bend);
}

static void estimate(gs_laws *laws, const gs_parameters *p, const gs_readings *now, bool first,
                     gs_events *events) {
    const gs_stage *stage = &laws->feedforward.stages[0];
    if (now->in_sequence) {
        gs_filter_step(&laws->filter, p, &laws->body, now, &laws->steering.acted, stage, laws->outer_nm,
                       events);
        return;
    }
    if (first && !now->has_orbit && now->has_attitude) {
        laws->nadir.attitude = now->attitude;
    }
    const gs_motion last = {laws->filter.attitude, laws->filter.rate_rad_s, gs_zero()};
    gs_filter_start(&laws->filter, p, &laws->body, now, first ? &laws->nadir : &last, stage);
}

/* With a gimbal stuck, its partner alone serves one axis, and may have no room on one side. A little momentum
 * on the stuck rotor's side gives it some. */
static gs_vec wanted_momentum(const gs_laws *laws, const gs_parameters *p, const gs_readings *now) {
    const gs_vec held_nms = gs_load(p->bias_momentum_nms);
    if (laws->faults.stuck == GS_NONE_STUCK) {
        return held_nms;
    }
    const gs_vec axis = now->cluster.axis[laws->faults.stuck];
    const gs_vec turning_nms = gs_add(held_nms, gs_apply(&laws->body.inertia, laws->nadir.rate_rad_s));
    return gs_add_scaled(turning_nms, STUCK_ROOM * p->rotor_momentum_nms, gs_vector(0.0, axis.y, axis.z));
}

static void unload(gs_laws *laws, const gs_parameters *p, const gs_readings *now) {
    /* A tumbling body turns too far in an unloading period for one dipole to serve. */
    const bool due = now->tick % (uint32_t)p->unloading_ticks == 0U || laws->modes.mode == GS_MODE_DETUMBLE;
    if (!now->has_field) {
        laws->dipole_a_m2 = gs_zero();
    } else if (due) {
        const gs_vec excess_nms = gs_sub(laws->filter.momentum_nms, wanted_momentum(laws, p, now));
        laws->dipole_a_m2 = gs_unloading_dipole(p, excess_nms, now->field_t);
    }
    laws->outer_nm = gs_cross(laws->dipole_a_m2, now->field_t);
    if (now->has_orbit) {
        const gs_vec position_body_m = gs_rotate_back(laws->filter.attitude, now->position_gcrs_m);
        laws->outer_nm = gs_add(laws->outer_nm, gs_gravity_torque(&laws->body, position_body_m));
    }
}

/* M = w x G + feedforward + J ((C w_ref) x w + m) - known outside torques */
static gs_vec demand(gs_laws *laws, const gs_parameters *p, const gs_readings *now,
                     const gs_reference *reference) {
    const gs_filter *filter = &laws->filter;
    const gs_law law = p->law != 0.0 || filter->gyros_failed ? GS_LAW_ANGLE : GS_LAW_GYRO;
    const bool unfiltered =
        tracking(laws) && law == GS_LAW_ANGLE && now->has_attitude && filter->attitude_age == 0U;
    gs_error error;
    error.turn = gs_between(reference->motion.attitude, unfiltered ? now->attitude : filter->attitude);
    const gs_vec wanted_rad_s = gs_rotate_back(error.turn, reference->motion.rate_rad_s);
    const gs_vec smooth_rad_s =
        gs_sub(filter->rate_rad_s, gs_feedforward_ripple(&laws->feedforward, &laws->body));
    error.rate_rad_s = gs_sub(smooth_rad_s, wanted_rad_s);

    gs_vec acceleration;
    if (tracking(laws)) {
        acceleration = gs_control_track(&laws->control, p, law, &error, reference->control_ticks,
                                        laws->steering.saturated);
    } else {
        const double top_rad_s = gs_modes_top_rate(&laws->modes, p, &laws->body, filter->momentum_nms);
        acceleration = gs_control_turn(&laws->control, p, &error, top_rad_s);
    }
    acceleration = gs_add(acceleration, gs_cross(wanted_rad_s, smooth_rad_s));
    const gs_vec gain_rad_s = gs_feedforward_rate_gain(&laws->feedforward, p);
    gs_vec torque_nm = gs_gyroscopic_torque(p, smooth_rad_s, gain_rad_s, filter->momentum_nms);
    torque_nm = gs_add(torque_nm, gs_feedforward_torque(&laws->feedforward));
    return gs_sub(gs_add(torque_nm, gs_apply(&laws->body.inertia, acceleration)), laws->outer_nm);
}

static void publish(const gs_laws *laws, const gs_reference *reference, gs_actuators *actuators) {
    for (int i = 0; i < GS_GIMBALS; i++) {
        actuators->gimbal_rate_rad_s[i] = laws->steering.command_rad_s[i];
    }
    gs_save(actuators->dipole_a_m2, laws->dipole_a_m2);
    actuators->imaging = reference->imaging ? 1U : 0U;
    actuators->mode = (uint8_t)laws->modes.mode;
    actuators->reference[0] = reference->motion.attitude.w;
    gs_save(&actuators->reference[1], reference->motion.attitude.v);
    gs_save(actuators->reference_rate_rad_s, reference->motion.rate_rad_s);
    actuators->torque_shortfall_nm = laws->steering.shortfall_nm;
}

void gs_laws_step(gs_laws *laws, const gs_parameters *p, const gs_plan *plan, const gs_sensors *sensors,
                  gs_actuators *actuators, gs_events *events) {
    const gs_readings *now = &laws->screen.readings;
    gs_steering *steering = &laws->steering;
    const bool first = !laws->screen.started;
    gs_screen_step(&laws->screen, p, sensors, &steering->acted, events);
    gs_guide_nadir(&laws->nadir, p, now);
    look_ahead(laws, p, plan, now);
    estimate(laws, p, now, first, events);

    const double attitude_age_s = (double)laws->filter.attitude_age * p->tick_s;
    const bool unfit = gs_faults_step(&laws->faults, p, now, &steering->acted, attitude_age_s, events);
    const gs_reference reference =
        gs_modes_step(&laws->modes, p, plan, now, &laws->filter, &laws->nadir, unfit, events);

    unload(laws, p, now);
    const gs_vec torque_nm = demand(laws, p, now, &reference);
    gs_steer(steering, p, &laws->body, &now->cluster, torque_nm, laws->modes.mode != GS_MODE_PLAN,
             laws->faults.stuck);
    const double notable_nm =
        NOTABLE_SHORTFALL * laws->body.largest_inertia_kg_m2 * p->acceleration_limit_rad_s2;
    if (tracking(laws) && steering->shortfall_nm > notable_nm) {
        gs_alarm_sound(&laws->shortfall, events, now->tick, GS_EVENT_TORQUE_SHORTFALL, gs_norm(torque_nm),
                       steering->shortfall_nm);
    }
    publish(laws, &reference, actuators);
}
