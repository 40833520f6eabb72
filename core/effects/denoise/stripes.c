/* Learns the offset of each column from how the input differs from a smooth version of the picture.
 *
 * Under motion, that is the prediction, in which the stripes have been smeared sideways. For a
 * camera that never moves it is the input itself, on both sides of the column.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/pattern.h"

#include <math.h>

enum {
  /* Rows that a frame contributes to each half. Their mean has a fifth of the noise. */
  ROWS_PER_HALF = 24,
  /* A column's offset is the mean of at most about this many samples, which is a second's worth. */
  MEMORY = 30 * ROWS_PER_HALF,
  /* Motion is looked up once for this many columns. */
  RUN = 32,
  /* The samples on either side that stand for the picture, in a still one. */
  SIDE = 8,
  /* What is wider than twice this is shading or a change of light, not stripes. */
  SHADING_RADIUS = 32,
  /* Fewer columns could agree by chance. */
  MIN_COLUMNS = 48,
};

/* In samples a frame. Less does not carry the picture off a column. */
static const float min_speed = 0.5f;
/* Beyond this many deviations of noise and stripes, a difference is an edge of the picture. */
static const float edge_limit = 3.0f;
/* The same for the difference of two sides, as a share of that: two of its own deviations. */
static const float side_share = 1.0f / 3;
/* Stripes are real if the halves agree on the sign of this share of columns, where chance gives a
 * half. They stay so down to the second share. */
static const float agreement_to_start = 0.72f;
static const float agreement_to_go_on = 0.62f;
/* Each frame's mean is worth this many times its count at first, for the prediction keeps a part of
 * the stripes until they are being removed. */
static const float haste = 3.0f;

void
swf_stripes_lay_out (SwfStripes *stripes, int width, SwfArena *arena)
{
  float **rows[] = { &stripes->offsets[0], &stripes->offsets[1], &stripes->evidence[0],
    &stripes->evidence[1], &stripes->unshaded[0], &stripes->unshaded[1] };

  for (gsize i = 0; i < G_N_ELEMENTS (rows); i++)
    *rows[i] = swf_arena_take (arena, width * sizeof (float));
  stripes->removed = swf_arena_take (arena, width * sizeof *stripes->removed);
  stripes->sums = swf_arena_take (arena, width * sizeof *stripes->sums);
  stripes->counts = swf_arena_take (arena, width * sizeof *stripes->counts);
  stripes->running_sums = swf_arena_take (arena, (width + 2 * SIDE + 1) * sizeof (int));
  stripes->width = width;
}

void
swf_stripes_forget (SwfStripes *stripes)
{
  for (int half = 0; half < 2; half++) {
    memset (stripes->offsets[half], 0, stripes->width * sizeof (float));
    memset (stripes->evidence[half], 0, stripes->width * sizeof (float));
  }
  memset (stripes->removed, 0, stripes->width * sizeof *stripes->removed);
  stripes->is_known = FALSE;
  stripes->deviation = 0;
}

static inline gint16
to_offset (float value)
{
  return (gint16) CLAMP (value + copysignf (0.5f, value), -SWF_PLANE_MAX, SWF_PLANE_MAX);
}

/* Counts a sample that lies `offset` above the picture, beside the stripes that have been removed,
 * unless that is an edge. */
static inline void
add_sample (gint32 *sum, gint16 *count, gint16 offset, gint16 limit)
{
  gint16 counted = (gint16) - ((offset < limit) & (offset > (gint16) -limit));

  *sum += (gint16) (offset & counted);
  *count = (gint16) (*count - counted);
}

static void
add_moving_run (const SwfStripes *stripes, const gint16 *restrict input,
    const gint16 *restrict prediction, int from, int to, gint16 limit)
{
  gint32 *restrict sums = stripes->sums;
  gint16 *restrict counts = stripes->counts;

  /* A steady pan leaves the stripes whose period is its step in the prediction. A blur takes them.
   */
  for (int x = from; x < to; x++) {
    guint16 three = (guint16) (prediction[x - 1] + prediction[x] + prediction[x + 1] + 1);

    add_sample (&sums[x], &counts[x], (gint16) (input[x] - three / 3), limit);
  }
}

static void
add_moving_row (const SwfStripes *stripes, const SwfLesson *lesson, int y, gint16 limit)
{
  const SwfScale *scale = lesson->pyramid->scales;

  for (int x = 0, start = 0; x < stripes->width + RUN; x += RUN) {
    float across = 0, down;

    if (x < stripes->width)
      swf_lesson_motion (lesson, x, y, &across, &down);
    if (across >= min_speed)
      continue;
    add_moving_run (stripes, swf_plane_row (&scale->input, y),
        swf_plane_row (&scale->prediction, y), start, MIN (x, stripes->width), limit);
    start = x + RUN;
  }
}

/* The picture is the mean of the samples on both sides. Where the two sides differ, it has an edge.
 */
static void
add_still_row (const SwfStripes *stripes, const SwfLesson *lesson, int y, gint16 limit)
{
  const gint16 *input = swf_plane_row (&lesson->pyramid->scales[0].input, y);
  int width = stripes->width, *sums = stripes->running_sums + SIDE + 1;

  sums[-SIDE - 1] = 0;
  for (int x = -SIDE; x < width + SIDE; x++)
    sums[x] = sums[x - 1] + input[swf_mirror (x, width)] + stripes->removed[swf_mirror (x, width)];
  for (int x = 0; x < width; x++) {
    float left = (float) (sums[x - 1] - sums[x - 1 - SIDE]) / SIDE;
    float right = (float) (sums[x + SIDE] - sums[x]) / SIDE;

    add_sample (&stripes->sums[x], &stripes->counts[x], to_offset (input[x] - (left + right) / 2),
        fabsf (left - right) < side_share * limit ? limit : 0);
  }
}

static void
learn_half (SwfStripes *stripes, const SwfLesson *lesson, int half)
{
  int height = lesson->pyramid->scales[0].input.height / 2, step = MAX (height / ROWS_PER_HALF, 1);
  gint16 limit =
      to_offset (edge_limit * hypotf (lesson->deviation, stripes->deviation) + SWF_PLANE_LEVEL);
  float *offsets = stripes->offsets[half], *evidence = stripes->evidence[half];

  memset (stripes->sums, 0, stripes->width * sizeof *stripes->sums);
  memset (stripes->counts, 0, stripes->width * sizeof *stripes->counts);
  for (int y = lesson->turn % step; y < height; y += step)
    (lesson->motion ? add_moving_row : add_still_row) (stripes, lesson, half * height + y, limit);
  for (int x = 0; x < stripes->width; x++) {
    float count = stripes->counts[x];

    evidence[x] = MIN (evidence[x] + count / haste, MEMORY);
    offsets[x] += (stripes->sums[x] + count * (stripes->removed[x] - offsets[x])) /
        MAX (evidence[x], count + 1);
  }
}

/* Writes the offsets less their running mean. */
static void
remove_shading (float *to, const float *offsets, int width)
{
  float sum = 0;

  for (int x = -SHADING_RADIUS; x < width; x++) {
    int first = MAX (x - SHADING_RADIUS, 0), last = MIN (x + SHADING_RADIUS, width - 1);

    sum += x + SHADING_RADIUS < width ? offsets[last] : 0;
    sum -= first > 0 ? offsets[first - 1] : 0;
    if (x >= 0)
      to[x] = offsets[x] - sum / (last - first + 1);
  }
}

static void
decide (SwfStripes *stripes)
{
  float *upper = stripes->unshaded[0], *lower = stripes->unshaded[1], squares = 0;
  int width = stripes->width, seen = 0, agreeing = 0;

  remove_shading (upper, stripes->offsets[0], width);
  remove_shading (lower, stripes->offsets[1], width);
  /* Steps between columns are compared, for a smooth edge of the picture makes few. */
  for (int x = 1; x < width; x++) {
    gboolean is_seen =
        MIN (stripes->evidence[0][x], stripes->evidence[1][x]) > ROWS_PER_HALF / 2.0f;

    seen += is_seen;
    agreeing += is_seen && (upper[x] - upper[x - 1]) * (lower[x] - lower[x - 1]) > 0;
  }
  stripes->is_known = seen >= MAX (MIN_COLUMNS, width / 2) &&
      agreeing > seen * (stripes->is_known ? agreement_to_go_on : agreement_to_start);
  for (int x = 0; x < width; x++) {
    float offset = stripes->is_known ? (upper[x] + lower[x]) / 2 : 0;

    stripes->removed[x] = (gint16) CLAMP (offset, -SWF_PLANE_MAX, SWF_PLANE_MAX);
    squares += offset * offset;
  }
  stripes->deviation = sqrtf (squares / width);
}

void
swf_stripes_learn (SwfStripes *stripes, const SwfLesson *lesson)
{
  learn_half (stripes, lesson, 0);
  learn_half (stripes, lesson, 1);
  decide (stripes);
}
