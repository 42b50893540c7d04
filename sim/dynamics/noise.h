/* Normal deviates that depend only on a key and a tick, so that no draw can disturb another. */
#ifndef PLANT_NOISE_H
#define PLANT_NOISE_H

#include "binding.h"

void noise_prepare(normal_table *table);
void noise_draw(const normal_table *table, uint64_t key, int64_t tick, int count, double *deviates);

#endif
