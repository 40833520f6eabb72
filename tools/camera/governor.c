/* Decides when to take a cheaper setting, from how long frames take, and when to go back.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "governor.h"

#include <stdlib.h>

/* Loads are shares of a frame's time. Frames are lost above 1, so HIGH leaves room to act first.
 * The next better setting costs up to 2.25 times as much, and LOW times that is less than HIGH. */
#define HIGH_LOAD 0.85
#define LOW_LOAD 0.35
#define FIRST_PATIENCE_SECONDS 5

void
governor_init (Governor *governor, int n_levels)
{
  *governor = (Governor){ .n_levels = n_levels, .patience_seconds = FIRST_PATIENCE_SECONDS };
}

static int
compare_loads (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

static void
decide (Governor *governor, double load, double seconds)
{
  governor->calm_seconds = load < LOW_LOAD ? governor->calm_seconds + seconds : 0;
  if (load > HIGH_LOAD && governor->level + 1 < governor->n_levels) {
    /* Each failed return doubles the wait, so that the picture does not keep changing. */
    if (governor->has_risen)
      governor->patience_seconds *= 2;
    governor->has_risen = FALSE;
    governor->level++;
  } else if (load > 1) {
    governor->overloaded = TRUE;
  } else if (governor->calm_seconds >= governor->patience_seconds) {
    governor->has_risen = governor->level > 0;
    governor->level -= governor->has_risen;
    governor->overloaded = FALSE;
    governor->calm_seconds = 0;
  }
}

gboolean
governor_count (Governor *governor, double work, double interval)
{
  Governor before = *governor;

  governor->loads[governor->n_loads++] = work / interval;
  if (governor->n_loads < GOVERNOR_WINDOW)
    return FALSE;
  governor->n_loads = 0;
  qsort (governor->loads, GOVERNOR_WINDOW, sizeof (double), compare_loads);
  decide (governor, governor->loads[GOVERNOR_WINDOW / 2], GOVERNOR_WINDOW * interval);
  return governor->level != before.level || governor->overloaded != before.overloaded;
}
