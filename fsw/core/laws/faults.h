/* Checks that take more than one tick: a stuck gimbal, and data that have been missing for too long. */
#ifndef GS_FAULTS_H
#define GS_FAULTS_H

#include "sensors.h"
#include "steering.h"

typedef struct {
    int stuck; /* a gimbal's index, or GS_NONE_STUCK */
    double owed_rad[GS_GIMBALS];
    uint32_t still_ticks[GS_GIMBALS];
    double orbit_age_s;
    double encoder_age_s;
} gs_faults;

void gs_faults_clear(gs_faults *f);
/* Returns whether the spacecraft is unfit to image. */
bool gs_faults_step(gs_faults *f, const gs_parameters *p, const gs_readings *now, const gs_stroke *acted,
                    double attitude_age_s, gs_events *events);

#endif
