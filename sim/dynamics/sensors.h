/* What the sensors make of the truth, faults included. */
#ifndef PLANT_SENSORS_H
#define PLANT_SENSORS_H

#include "binding.h"

void sensors_prepare(sensor_suite *suite);
void sensors_read(const plant *self, const double rate[3], const double channels[CHANNELS], double *row);

#endif
