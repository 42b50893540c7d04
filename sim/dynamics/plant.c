/* The tick: sense, let the controller answer, move on under the previous command, latch the new one. */
#include <math.h>
#include <string.h>

#include "binding.h"
#include "body.h"
#include "cluster.h"
#include "environment.h"
#include "maths.h"
#include "sensors.h"

enum { GIMBAL_COMMAND = 0, DIPOLE_COMMAND = 4, COMMAND_WIDTH = 7 };

/* What the sensors and the record both need of the instant at which a tick begins. */
typedef struct {
    double rate[3], channels[CHANNELS];
} instant;

void plant_prepare(plant *self) {
    cluster_prepare(&self->cluster, self->step_s);
    sensors_prepare(&self->sensors);
}

void plant_body_rate(const plant *self, double *rate) {
    double stored[3];
    cluster_momentum(&self->cluster, stored);
    body_rate(&self->body, &self->state, stored, rate);
}

static void observe(const plant *self, instant *now) {
    plant_body_rate(self, now->rate);
    environment_at(&self->environment, (double)self->tick * self->tick_s, now->channels);
}

/*
 * The external torque is slow, so one value serves a slice: that at its middle, with the attitude carried
 * there at the present rate. This is Verlet's scheme, which neither damps nor excites a libration.
 */
static void slice_torque(const plant *self, int slice, const double rate[3], double torque[3]) {
    if (self->environment.coefficients == NULL) {
        memset(torque, 0, 3 * sizeof *torque);
        return;
    }
    const double half_s = self->steps * self->step_s / 2;
    const double rotation[3] = {rate[0] * half_s, rate[1] * half_s, rate[2] * half_s};
    double attitude[4], channels[CHANNELS];
    turn_by(self->state.attitude, rotation, attitude);
    environment_at(&self->environment, (double)self->tick * self->tick_s + (2 * slice + 1) * half_s,
                   channels);
    environment_torque(&self->torques, channels, attitude, self->dipole, torque);
}

/* `torque` comes in as that of the first slice. */
static void integrate_tick(plant *self, double torque[3]) {
    for (int slice = 0; slice < self->slices; slice++) {
        if (slice > 0) {
            double rate[3];
            plant_body_rate(self, rate);
            slice_torque(self, slice, rate, torque);
        }
        cluster_path path;
        cluster_advance(&self->cluster, self->steps, self->step_s, &path);
        body_advance(&self->body, &self->state, &path, torque, self->steps, self->step_s);
    }
    self->tick++;
}

static void jam_gimbals(plant *self) {
    gimbal_cluster *cluster = &self->cluster;
    memset(cluster->stuck, 0, sizeof cluster->stuck);
    for (int i = 0; i < self->fault_count; i++) {
        const plant_fault *fault = &self->faults[i];
        if (fault->effect == STUCK && fault->first_tick <= self->tick && self->tick < fault->end_tick) {
            cluster->stuck[fault->gimbal] = true;
            cluster->rate[fault->gimbal] = 0;
        }
    }
}

static double *put(double *row, const double *values, size_t count) {
    memcpy(row, values, count * sizeof *values);
    return row + count;
}

static void record(const plant *self, const instant *now, const double torque[3], double *row) {
    row = put(row, self->state.attitude, 4);
    row = put(row, now->rate, 3);
    row = put(row, now->channels + AT_POSITION, 3);
    row = put(row, now->channels + AT_VELOCITY, 3);
    row = put(row, self->cluster.angle, 4);
    row = put(row, self->cluster.rate, 4);
    row = put(row, self->state.momentum, 3);
    double momentum_rate[3];
    cluster_momentum_rate(&self->cluster, momentum_rate);
    body_acceleration(&self->body, &self->state, now->rate, momentum_rate, torque, row);
}

/* Every state feeds the rate, and so the attitude, whose length strays long before anything overflows. */
static bool sound(const plant *self) {
    const double *q = self->state.attitude;
    return fabs(q[0] * q[0] + dot(q + 1, q + 1) - 1) < 1e-9;
}

static bool finish_tick(plant *self, const instant *now, const double *sensor_row, const double *actuator_row,
                        double *truth_row) {
    for (int i = 0; i < COMMAND_WIDTH; i++) {
        if (!isfinite(actuator_row[i])) {
            return false;
        }
    }
    double torque[3];
    jam_gimbals(self);
    slice_torque(self, 0, now->rate, torque);
    record(self, now, torque, truth_row);
    integrate_tick(self, torque);
    put(self->sensors.previous, sensor_row, SENSOR_WIDTH);
    cluster_command(&self->cluster, actuator_row + GIMBAL_COMMAND);
    for (int i = 0; i < 3; i++) {
        self->dipole[i] = clamp(actuator_row[DIPOLE_COMMAND + i], self->dipole_limit);
    }
    return sound(self);
}

void plant_sense(const plant *self, double *sensor_row) {
    instant now;
    observe(self, &now);
    sensors_read(self, now.rate, now.channels, sensor_row);
}

bool plant_advance(plant *self, const double *actuator_row, double *truth_row) {
    instant now;
    double sensor_row[SENSOR_WIDTH];
    observe(self, &now);
    sensors_read(self, now.rate, now.channels, sensor_row);
    return finish_tick(self, &now, sensor_row, actuator_row, truth_row);
}

int plant_fly(plant *self, plant_controller controller, void *context, int ticks, double *sensor_rows,
              double *actuator_rows, double *truth_rows) {
    for (int i = 0; i < ticks; i++) {
        double *sensor_row = sensor_rows + i * SENSOR_WIDTH,
               *actuator_row = actuator_rows + i * ACTUATOR_WIDTH;
        instant now;
        observe(self, &now);
        sensors_read(self, now.rate, now.channels, sensor_row);
        controller(context, sensor_row, actuator_row);
        if (!finish_tick(self, &now, sensor_row, actuator_row, truth_rows + i * TRUTH_WIDTH)) {
            return i;
        }
    }
    return ticks;
}

bool plant_coast(plant *self, int ticks) {
    for (int i = 0; i < ticks; i++) {
        double rate[3], torque[3];
        plant_body_rate(self, rate);
        slice_torque(self, 0, rate, torque);
        integrate_tick(self, torque);
    }
    return sound(self);
}
