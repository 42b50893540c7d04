#include "faults.h"

#include <string.h>

/* Longer than a lost command or two can keep a sound gimbal still. */
#define STUCK_TICKS 4U

void gs_faults_clear(gs_faults *f) {
    memset(f, 0, sizeof *f);
    f->stuck = GS_NONE_STUCK;
}

/* A gimbal is stuck when its encoder stands still while the travel asked of it adds up. */
static void watch_gimbals(gs_faults *f, const gs_parameters *p, const gs_readings *now,
                          const gs_stroke *acted, gs_events *events) {
    for (int i = 0; i < GS_GIMBALS; i++) {
        const bool still = now->has_encoders && now->in_sequence && now->gimbal_travel_rad[i] == 0.0;
        f->owed_rad[i] = still ? f->owed_rad[i] + acted->travel_rad[i] : 0.0;
        f->still_ticks[i] = still ? f->still_ticks[i] + 1U : 0U;
        if (f->stuck == GS_NONE_STUCK && f->still_ticks[i] >= STUCK_TICKS &&
            fabs(f->owed_rad[i]) > p->stuck_travel_rad) {
            f->stuck = i;
            gs_raise(events, GS_EVENT_GIMBAL_STUCK, 0.0, (double)(i + 1));
        }
    }
}

bool gs_faults_step(gs_faults *f, const gs_parameters *p, const gs_readings *now, const gs_stroke *acted,
                    double attitude_age_s, gs_events *events) {
    watch_gimbals(f, p, now, acted, events);
    f->orbit_age_s = now->has_orbit ? 0.0 : f->orbit_age_s + p->tick_s;
    f->encoder_age_s = now->has_encoders ? 0.0 : f->encoder_age_s + p->tick_s;
    const double oldest_s = gs_max(attitude_age_s, gs_max(f->orbit_age_s, f->encoder_age_s));
    return f->stuck != GS_NONE_STUCK || oldest_s > p->coast_limit_s;
}
