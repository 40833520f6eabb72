/* The stages that a depth map goes through, in order.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/depth.h"

#include "effects/mutual/bilateral.h"
#include "effects/mutual/pixels.h"
#include "engine/rows.h"

#include <math.h>

/* See SwfDepthBilateral. The taps are those within `radius`: one in `sparseness`, on a lattice. */
typedef struct {
  float radius;
  int sparseness;
  float cutoff, color_scale;
  gboolean is_wide;
} Smoothing;

/* The side window closest to a noisy pixel keeps much of its noise, and outlines cannot be found in
 * it. So a bilateral pass comes first. The last one has less noise to allow for, and looks further.
 */
static const Smoothing opening = { 2, 1, 5.5f, 20, FALSE }, closing = { 6.4f, 5, 6.5f, 20, TRUE };

static gboolean
smooth (SwfDepthMap *map, Smoothing smoothing, float noise_left, SwfTeam *team, GError **error)
{
  SwfDepthBilateral job = { map, smoothing.cutoff * noise_left,
    hypotf (smoothing.color_scale, 2 * map->color_noise), smoothing.is_wide };
  int reach = (int) smoothing.radius;

  for (int dy = 0; dy <= reach; dy++)
    for (int dx = dy ? -reach : 1; dx <= reach; dx++) {
      float distance = (dx * dx + dy * dy) / (smoothing.radius * smoothing.radius);

      if (distance <= 1 && (dx + 2 * dy) % smoothing.sparseness == 0)
        job.pairs[job.n_pairs++] = (SwfTapPair){ dx, dy, dy * map->stride + dx, 1 + distance };
    }
  if (!swf_map_run (map, team, swf_depth_bilateral ()->filter_row, &job, error))
    return FALSE;
  swf_map_swap (map);
  return TRUE;
}

/* ---- Noise */

typedef struct {
  const SwfDepthMap *map;
  SwfNoiseProfile profile;
} Noise;

static void
find_noise_row (gpointer data, int y, gpointer scratch)
{
  const Noise *noise = data;

  swf_depth_pixels ()->find_noise (noise->map, y, &noise->profile, NULL, NULL);
}

/* Sets the map's noise, after averaging over time if that is wanted. */
static gboolean
assess (SwfDepth *self, gboolean averages, SwfTeam *team, GError **error)
{
  Noise noise = { &self->map };

  self->map.color_noise = swf_measure_color_noise (&self->map);
  swf_measure_depth_noise (&self->map, &self->survey, &noise.profile);
  if (averages)
    return swf_average_depth (
        &self->average, &self->map, &noise.profile, &self->survey, team, error);
  swf_depth_forget (self);
  return swf_map_run (&self->map, team, find_noise_row, &noise, error);
}

/* ---- Whole frames */

static void
copy_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfTask *task = data;

  swf_copy_image (task->in, task->out, band);
}

/* What is not depth, such as chroma and alpha, passes unchanged. */
static gboolean
copy_the_rest (const SwfTask *task, GError **error)
{
  const SwfImage *in = task->in;

  return (in->n_channels == 1 && !task->out->alpha.data) ||
      swf_team_run (task->team,
          &(SwfBands){ copy_band, (gpointer) task, in->height,
              1 << in->channels[in->n_channels - 1].y_subsampling },
          error);
}

static int
count_depth_channels (const SwfImage *image)
{
  return image->model == SWF_MODEL_RGB ? 3 : 1;
}

/* Outlines are put right before holes are filled, or a misplaced rim would spread over them; and
 * again after, since a rim beside a wide hole had no other surface to be compared with. */
static gboolean
mend_outlines (SwfDepth *self, const SwfTask *task, GError **error)
{
  int distance = task->second ? task->settings->snap_distance : 0;

  if (distance && !swf_snap_outlines (&self->snap, &self->map, distance, FALSE, task->team, error))
    return FALSE;
  return !task->settings->fill_holes ||
      (swf_fill_holes (&self->holes, &self->map, task->team, error) &&
          (!distance ||
              swf_snap_outlines (&self->snap, &self->map, distance, TRUE, task->team, error)));
}

gboolean
swf_depth_clean (SwfDepth *self, const SwfTask *task, GError **error)
{
  const SwfSettings *settings = task->settings;
  SwfDepthMap *map = &self->map;
  SwfTeam *team = task->team;

  gboolean done = swf_map_load (map, team, task->in, 0, settings->fill_holes, error) &&
      swf_map_load_guide (map, team, task->second, error) &&
      assess (self, settings->temporal, team, error) && smooth (map, opening, 1, team, error) &&
      mend_outlines (self, task, error) &&
      swf_iterate_depth (&self->iterations, map, task, error) &&
      smooth (map, closing, swf_measure_noise_left (map), team, error) &&
      copy_the_rest (task, error);

  for (int c = 0; done && c < count_depth_channels (task->in); c++)
    done = swf_map_store (map, team, &task->in->channels[c], &task->out->channels[c], error);
  return done;
}

gboolean
swf_depth_fill (SwfDepth *self, const SwfTask *task, GError **error)
{
  SwfDepthMap *map = &self->map;
  SwfTeam *team = task->team;
  gboolean done = copy_the_rest (task, error);

  for (int c = 0; done && c < count_depth_channels (task->in); c++) {
    done = swf_map_load (map, team, task->in, c, TRUE, error) &&
        (c > 0 || swf_map_load_guide (map, team, task->second, error)) &&
        assess (self, FALSE, team, error);
    /* One channel of a reading in RGB may well be 0. */
    map->lowest = task->in->model != SWF_MODEL_RGB;
    map->highest += task->in->model == SWF_MODEL_RGB;
    done = done && swf_fill_holes (&self->holes, map, team, error) &&
        swf_map_store (map, team, &task->in->channels[c], &task->out->channels[c], error);
  }
  return done;
}

void
swf_depth_forget (SwfDepth *self)
{
  self->average.has_history = FALSE;
}

void
swf_depth_clear (SwfDepth *self)
{
  swf_map_clear (&self->map);
  swf_average_clear (&self->average);
  swf_memory_clear (&self->snap.memory);
  swf_memory_clear (&self->holes.memory);
  swf_iterations_clear (&self->iterations);
}
