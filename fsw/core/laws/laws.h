/* One tick of the control laws: readings in, actuator commands out. */
#ifndef GS_LAWS_H
#define GS_LAWS_H

#include "control.h"
#include "faults.h"
#include "feedforward.h"
#include "modes.h"

typedef struct {
    gs_body body;
    gs_screen screen;
    gs_motion nadir;
    gs_feedforward feedforward;
    gs_filter filter;
    gs_faults faults;
    gs_modes modes;
    gs_control control;
    gs_steering steering;
    gs_vec dipole_a_m2;
    gs_vec outer_nm; /* gravity gradient and magnetorquers, as last worked out */
    gs_alarm shortfall;
} gs_laws;

void gs_laws_init(gs_laws *laws);
/* Checks what the range of each single parameter cannot. */
bool gs_laws_accept(const gs_parameters *p);
/* Call after each change of parameters. It also gives a gimbal that was found stuck another try. */
void gs_laws_configure(gs_laws *laws, const gs_parameters *p);
void gs_laws_plan_changed(gs_laws *laws);
void gs_laws_step(gs_laws *laws, const gs_parameters *p, const gs_plan *plan, const gs_sensors *sensors,
                  gs_actuators *actuators, gs_events *events);

#endif
