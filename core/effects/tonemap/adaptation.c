/* The base layer's filter, and the pace of adaptation.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/tonemap/adaptation.h"

#include "effects/tonemap/levels.h"

#include <math.h>

/* For frames that do not say how long ago the last one was. */
#define USUAL_DURATION (1.0 / 30)

gboolean
swf_tone_filter_levels (SwfPass pass, const SwfTask *task, const SwfChannel *levels,
    const SwfChannel *base, GError **error)
{
  /* The kernels take the whole range of the plane as 1. */
  double decade = SWF_TONE_LEVELS_PER_STOP / G_LOG_2_BASE_10 / swf_channel_max (levels);
  SwfImage in = { .width = levels->width,
    .height = levels->height,
    .model = SWF_MODEL_GRAY,
    .n_channels = 1,
    .channels = { *levels },
    .picture = task->in->picture };
  SwfImage out = in;

  pass.sigma_range *= decade;
  pass.epsilon *= decade * decade;
  out.channels[0] = *base;
  return swf_pass_run (&pass, task->team, &in, &out, error);
}

double
swf_frame_duration (const SwfTask *task)
{
  return task->in->picture->duration > 0 ? task->in->picture->duration : USUAL_DURATION;
}

double
swf_share_to_adapt (const SwfTask *task)
{
  double time = task->settings->adaptation_time;

  return time > 0 ? -expm1 (-swf_frame_duration (task) / time) : 1;
}
