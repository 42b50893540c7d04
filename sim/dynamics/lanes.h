/*
 * Four doubles that are added or multiplied at once, by the vector extension of GCC and Clang. Each lane
 * rounds as a plain double does, so the bits do not depend on the instructions that the host has.
 */
#ifndef PLANT_LANES_H
#define PLANT_LANES_H

#include <string.h>

#include "binding.h"
#include "maths.h"

/* Lanes are passed only to inlined functions, so no calling convention applies. */
#pragma GCC diagnostic ignored "-Wpsabi"

typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));

#if defined(__x86_64__)
#define WIDE __attribute__((target("avx2")))
#define HOST_IS_WIDE __builtin_cpu_supports("avx2")
#else
#define WIDE
#define HOST_IS_WIDE false
#endif

INLINE lanes load(const double values[LANES]) {
    lanes out;
    memcpy(&out, values, sizeof out);
    return out;
}

INLINE void store(lanes values, double out[LANES]) {
    memcpy(out, &values, sizeof values);
}

INLINE lanes from_vector(const double v[3]) {
    return (lanes){v[0], v[1], v[2], 0};
}

INLINE void to_vector(lanes v, double out[3]) {
    memcpy(out, &v, 3 * sizeof *out);
}

/* The sum of three rows, weighted by a vector's components. */
INLINE lanes weighted(const double rows[3][LANES], lanes v) {
    return load(rows[0]) * v[0] + load(rows[1]) * v[1] + load(rows[2]) * v[2];
}

INLINE lanes yzx(lanes v) {
    return (lanes){v[1], v[2], v[0], v[3]};
}

INLINE lanes zxy(lanes v) {
    return (lanes){v[2], v[0], v[1], v[3]};
}

INLINE lanes crossed(lanes a, lanes b) {
    return yzx(a) * zxy(b) - zxy(a) * yzx(b);
}

/* q (0, w)/2 */
INLINE lanes attitude_slope(lanes q, lanes w) {
    const lanes by_x = (lanes){q[1], q[0], q[3], q[2]} * (lanes){-0.5, 0.5, 0.5, -0.5};
    const lanes by_y = (lanes){q[2], q[3], q[0], q[1]} * (lanes){-0.5, -0.5, 0.5, 0.5};
    const lanes by_z = (lanes){q[3], q[2], q[1], q[0]} * (lanes){-0.5, 0.5, -0.5, 0.5};
    return by_x * w[0] + by_y * w[1] + by_z * w[2];
}

#endif
