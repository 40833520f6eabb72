/* Moves the exposure toward the metered one without pumping.
 *
 * When the light of the whole room changes, the exposure follows at once, by as much. When only the
 * contents change, as when someone walks by or a lamp blinks, it creeps too slowly to be seen.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/lowlight/metering.h"

/* How far creeping moves any pixel in a frame, in 8-bit levels, with the time constant below. */
static const float max_creep = 0.6f;
static const float usual_adaptation_time = 0.3f;
/* The gain's logarithm may go this many times as far as the light's did: the lifting of a dark
 * picture fades out as it brightens. */
static const float warrant_margin = 1.5f;
/* A warrant fades at this share of the pace of adaptation, so that none is left for later. */
static const float warrant_fade = 0.1f;

static SwfExposure
between (const SwfExposure *from, const SwfExposure *to, float share)
{
  return (SwfExposure){ from->gain * powf (to->gain / from->gain, share),
    from->headroom + share * (to->headroom - from->headroom),
    from->black + share * (to->black - from->black),
    { from->cast[0] + share * (to->cast[0] - from->cast[0]),
        from->cast[1] + share * (to->cast[1] - from->cast[1]) },
    from->cast_from + share * (to->cast_from - from->cast_from) };
}

/* The most that a pixel's result differs by under two exposures, in 8-bit levels. */
static float
difference (const SwfExposure *a, const SwfExposure *b, const SwfCoding *coding)
{
  float most = 0, cast = 0;

  /* Texture can take a pixel above its base's curve, which half as much again allows for. */
  for (int step = 1; step <= 24; step++) {
    float x = exp2f (-step / 3.0f);

    most = MAX (most,
        1.5f *
            fabsf (swf_lift_curve (a, MAX (x - a->black, 0)) -
                swf_lift_curve (b, MAX (x - b->black, 0))));
  }
  for (int i = 0; i < 3; i++)
    cast = MAX (cast,
        fabsf (coding->to_rgb[i][0] * (a->cast[0] - b->cast[0]) +
            coding->to_rgb[i][1] * (a->cast[1] - b->cast[1])));
  return 255 * (most + a->gain * cast / coding->span);
}

void
swf_adapt (SwfAdaptation *adaptation, const SwfExposure *wanted, const SwfCoding *coding,
    float share, float adaptation_time)
{
  SwfExposure *exposure = &adaptation->exposure, next = between (exposure, wanted, share);
  float step = logf (next.gain / exposure->gain), warrant = warrant_margin * adaptation->warrant;
  float warranted = step * warrant > 0 ? MIN (warrant / step, 1) : 0;
  float unseen = max_creep * usual_adaptation_time / adaptation_time /
      (difference (exposure, &next, coding) + 1e-6f);

  adaptation->warrant =
      (adaptation->warrant - warranted * step / warrant_margin) * (1 - warrant_fade * share);
  *exposure = between (exposure, &next, CLAMP (MAX (warranted, unseen), 0, 1));
}
