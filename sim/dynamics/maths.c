#include "maths.h"

#include <math.h>
#include <stdint.h>

static const double LN2 = 0.6931471805599453;

/* pi/2 in two parts. The first has 33 bits, so its multiples are exact. */
static const double QUARTER_HIGH = 1.57079632673412561417, QUARTER_LOW = 6.07710050650619224932e-11;

void maths_sincos(double angle, double *sine, double *cosine) {
    const double quarters = rint(angle * (4 / TWO_PI));
    const double x = (angle - quarters * QUARTER_HIGH) - quarters * QUARTER_LOW;
    const double x2 = x * x, x4 = x2 * x2, x8 = x4 * x4;
    /* Taylor's series in Estrin's order, good to rounding for |x| <= pi/4. */
    const double odd = (-1.0 / 6 + x2 * (1.0 / 120)) + x4 * (-1.0 / 5040 + x2 * (1.0 / 362880)) +
                       x8 * (-1.0 / 39916800 + x2 * (1.0 / 6227020800) - x4 * (1.0 / 1307674368000));
    const double even = (-1.0 / 2 + x2 * (1.0 / 24)) + x4 * (-1.0 / 720 + x2 * (1.0 / 40320)) +
                        x8 * ((-1.0 / 3628800 + x2 * (1.0 / 479001600)) +
                              x4 * (-1.0 / 87178291200 + x2 * (1.0 / 20922789888000)));
    const double s = x + x * x2 * odd, c = 1 + x2 * even;
    const double around[5] = {s, c, -s, -c, s};
    const uint64_t quadrant = (uint64_t)(int64_t)quarters & 3;
    *sine = around[quadrant];
    *cosine = around[quadrant + 1];
}

double maths_exp(double x) {
    if (!(x > -600)) {
        return 0;
    }
    const double doublings = rint(x / LN2), rest = x - doublings * LN2;
    double sum = 1;
    for (int n = 13; n > 0; n--) {
        sum = 1 + sum * (rest / n);
    }
    return ldexp(sum, (int)doublings);
}

double maths_log(double x) {
    int doublings;
    const double fraction = frexp(x, &doublings), z = (fraction - 1) / (fraction + 1);
    double sum = 0;
    for (int n = 33; n > 0; n -= 2) {
        sum = 1.0 / n + z * z * sum;
    }
    return 2 * z * sum + doublings * LN2;
}
