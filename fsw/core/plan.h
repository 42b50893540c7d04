/* A plan, and the check that each of its pieces must pass. */
#ifndef GS_PLAN_H
#define GS_PLAN_H

#include "verdict.h"

typedef struct {
    uint16_t count;
    gs_piece pieces[GS_PLAN_CAPACITY];
} gs_plan;

/* Numbers, time order, continuity and limits. `before` is NULL for the first piece. */
gs_verdict gs_check_piece(const gs_piece *piece, const gs_piece *before, const gs_parameters *p);

#endif
