/* Fits a field of motion to blocks, by reweighted least squares.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/motion/field.h"

#include "engine/rank.h"

#include <math.h>

enum {
  /* The fit starts from the best of this many blocks' own shifts. */
  N_SEEDS = 12,
  N_ROUNDS = 4,
  /* The slopes of fewer could lie along one line by chance. */
  MIN_PLAIN_BLOCKS = 16,
};

/* A block has a full say once a shift of one pixel costs it this many noise variances. More would
 * let one bold edge outvote the picture. */
static const float full_say = 100.0f;
/* A block's weight falls to a quarter at this squared distance from the fit, in pixels. */
static const float reach = 0.25f;

/* In pixels, as a root mean square. The fit is not much more exact, and interpolation blurs. */
static const float whole_tolerance = 0.08f;

/* The same in noise variances, for a picture with little to go by. Noise alone explains six, or
 * four times that where small blocks overlap. */
static const float whole_significance = 150.0f;

/* The plainest quarter of the blocks show interference if their slopes lie along one line this
 * well, from 0 to 1, and their mean square is below this, in 8-bit levels a pixel. */
static const float stripe_coherence = 0.25f;
static const float max_stripe_slope = 8.0f;
/* A block shows something else from this many times their energy. */
static const float stripe_margin = 2.0f;

static float
say_of (const SwfWitness *witness, float variance)
{
  return 1 / (full_say * variance + swf_slope_energy (&witness->slopes));
}

/* From 1 for a block that agrees, to 0. Distance along an edge does not count. */
static float
agreement (const SwfWitness *witness, SwfShift shift, float variance)
{
  float cost =
      swf_shift_cost (&witness->slopes, witness->shift.x - shift.x, witness->shift.y - shift.y);
  float near = reach / (reach + 2 * cost * say_of (witness, variance));

  return near * near;
}

static SwfShift
choose_seed (const SwfWitness *witnesses, int n, float variance)
{
  SwfShift best = { 0, 0 };
  float most = -1;

  for (int seed = 0; seed <= N_SEEDS; seed++) {
    SwfShift shift = seed > 0 ? witnesses[(2 * seed - 1) * n / (2 * N_SEEDS)].shift : best;
    float support = 0;

    for (int i = 0; i < n; i++)
      support += agreement (&witnesses[i], shift, variance);
    if (support > most) {
      most = support;
      best = shift;
    }
  }
  return best;
}

/* One Gauss-Seidel step on a term of the field, which is multiplied by 1, u or v. */
static void
refit_term (
    SwfMotionField *field, int term, const SwfWitness *witnesses, const float *weights, int n)
{
  SwfShift *shift = term == 0 ? &field->at_center : term == 1 ? &field->across : &field->down;
  /* Keeps the system regular where all edges lie one way. */
  float xx = 0.01f, xy = 0, yy = 0.01f, x = 0, y = 0;

  for (int i = 0; i < n; i++) {
    const SwfWitness *witness = &witnesses[i];
    const SwfMatchSlopes *slopes = &witness->slopes;
    SwfShift at = swf_field_shift (field, witness->u, witness->v);
    float factor = term == 0 ? 1 : term == 1 ? witness->u : witness->v;
    float weight = weights[i] * factor;
    float dx = witness->shift.x - at.x, dy = witness->shift.y - at.y;

    xx += weight * factor * slopes->xx;
    xy += weight * factor * slopes->xy;
    yy += weight * factor * slopes->yy;
    x += weight * (slopes->xx * dx + slopes->xy * dy);
    y += weight * (slopes->xy * dx + slopes->yy * dy);
  }
  shift->x += (yy * x - xy * y) / (xx * yy - xy * xy);
  shift->y += (xx * y - xy * x) / (xx * yy - xy * xy);
}

static float
agreement_with (const SwfMotionField *field, const SwfWitness *witness, float variance)
{
  return agreement (witness, swf_field_shift (field, witness->u, witness->v), variance);
}

/* The distance counts where the witnesses' weight lies, and across their edges. */
static void
round_if_close (
    SwfMotionField *field, const SwfWitness *witnesses, const float *weights, int n, float variance)
{
  SwfShift whole = { rintf (field->at_center.x), rintf (field->at_center.y) };
  float explained = 0, cost = 0, cost_of_a_pixel = 0;

  for (int i = 0; i < n; i++) {
    SwfShift shift = swf_field_shift (field, witnesses[i].u, witnesses[i].v);
    float own = swf_shift_cost (&witnesses[i].slopes, shift.x - whole.x, shift.y - whole.y);

    explained += own;
    cost += weights[i] * own;
    cost_of_a_pixel += weights[i] * swf_slope_energy (&witnesses[i].slopes) / 2;
  }
  if (cost <= whole_tolerance * whole_tolerance * cost_of_a_pixel ||
      explained < whole_significance * variance)
    *field = (SwfMotionField){ whole };
}

SwfMotionField
swf_field_fit (const SwfWitness *witnesses, int n, float variance)
{
  if (n == 0)
    return (SwfMotionField){ .support = 1 };

  SwfMotionField field = { choose_seed (witnesses, n, variance) };
  float weights[SWF_MOST_WITNESSES], all = 1e-6f, agreeing = 1e-6f;

  for (int round = 0; round < N_ROUNDS; round++) {
    for (int i = 0; i < n; i++)
      weights[i] =
          say_of (&witnesses[i], variance) * agreement_with (&field, &witnesses[i], variance);
    for (int term = 0; term < 3; term++)
      refit_term (&field, term, witnesses, weights, n);
  }
  round_if_close (&field, witnesses, weights, n, variance);
  for (const SwfWitness *witness = witnesses; witness < witnesses + n; witness++) {
    float detail = swf_slope_energy (&witness->slopes) * say_of (witness, variance);

    all += detail;
    agreeing += detail * agreement_with (&field, witness, variance);
  }
  field.support = agreeing / all;
  return field;
}

float
swf_interference_energy (const SwfMatchSlopes *slopes, int n)
{
  float energies[SWF_MOST_WITNESSES], count = 0;
  SwfMatchSlopes sum = { 0 };

  for (int i = 0; i < n; i++)
    energies[i] = swf_slope_energy (&slopes[i]);

  float quartile = swf_select_rank (energies, n, n / 4);

  for (int i = 0; i < n; i++)
    if (swf_slope_energy (&slopes[i]) <= quartile) {
      sum.xx += slopes[i].xx;
      sum.xy += slopes[i].xy;
      sum.yy += slopes[i].yy;
      count++;
    }

  /* Noise has slopes every way, and adds nothing to this. */
  float striped = hypotf (sum.xx - sum.yy, 2 * sum.xy);
  float most = max_stripe_slope * max_stripe_slope * SWF_MATCH_SIZE * SWF_MATCH_SIZE;

  if (count < MIN_PLAIN_BLOCKS || striped <= stripe_coherence * swf_slope_energy (&sum) ||
      striped > most * count)
    return 0;
  return stripe_margin * striped / count;
}
