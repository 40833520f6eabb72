/* Finds and mends hot pixels: bright points that stay put.
 *
 * Demosaicing spreads one over its neighbours, so a point is judged against the ring two samples
 * away:   o . o . o
 *         . n n n .
 *         o n X n o
 *         . n n n .
 *         o . o . o
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/pattern.h"

#include <math.h>

enum {
  RING = 2,
  /* A sensor with more hot pixels than one in this many is beyond mending. */
  SAMPLES_PER_SUSPECT = 256,
  /* Each frame searches one row in this many for new suspects, and at most MAX_SEARCHED samples. */
  MIN_SEARCH_STEP = 4,
  MAX_SEARCHED = 1 << 17,
  /* Rows are sifted this many samples at a time. */
  RUN = 32,
};

/* In deviations of the noise: how far a new suspect outshines its ring, and how far a known one
 * must to count as seen. Noise alone passes the first about once in a million samples. */
static const float new_contrast = 4.0f;
static const float known_contrast = 1.0f;
/* In 8-bit levels. Fainter points are not worth the risk. */
static const float min_contrast = 6.0f;
/* The neighbours of a hot pixel have at most 3/8 of its excess, after bilinear demosaicing. Those
 * in a dot of a caption have all of it. */
static const float max_spread = 0.6f;

/* A frame in which the picture moved a whole sample gives 1 of evidence if the suspect stayed. By
 * this much, a star would have left its ring. */
static const float proof = 4.0f;
static const float max_evidence = 30.0f;
/* A miss takes this much from a suspect that is not proven, so that a star which trembles about one
 * place never is. It takes far less from a proven one, which bright things often hide. */
static const float doubt = 3.0f;
static const float proven_doubt = 0.25f;
/* In samples a frame. Vectors are not that exact in flat places. */
static const float min_speed = 0.5f;

void
swf_hot_pixels_lay_out (SwfHotPixels *pixels, int width, int height, SwfArena *arena)
{
  pixels->capacity = width * height / SAMPLES_PER_SUSPECT + 1;
  pixels->suspects = swf_arena_take (arena, pixels->capacity * sizeof (SwfSuspect));
}

typedef struct {
  int brightest, median; /* of the ring */
  int neighbors; /* their mean */
} Surroundings;

static Surroundings
look_around (const SwfPlane *input, int x, int y)
{
  int ring[8], n = 0, sum = 0;

  for (int dy = -1; dy <= 1; dy++)
    for (int dx = -1; dx <= 1; dx++) {
      if (dx == 0 && dy == 0)
        continue;

      int value = swf_plane_row (input, y + RING * dy)[x + RING * dx], place = n++;

      for (; place > 0 && ring[place - 1] > value; place--)
        ring[place] = ring[place - 1];
      ring[place] = value;
      sum += swf_plane_row (input, y + dy)[x + dx];
    }
  return (Surroundings){ ring[7], (ring[3] + ring[4]) / 2, sum / 8 };
}

/* Sets a sample of the input, and moves the means that hold it. */
static void
set_sample (const SwfPyramid *pyramid, int x, int y, int value)
{
  int change = value - swf_plane_row (&pyramid->scales[0].input, y)[x];

  for (int s = 0; s < pyramid->n_scales && change != 0; s++, change /= 4) {
    const SwfPlane *input = &pyramid->scales[s].input;
    gint16 *row = swf_plane_row (input, y >> s);

    row[x >> s] = (gint16) CLAMP (row[x >> s] + change, 0, SWF_PLANE_MAX);
    swf_mirror_ends (row, input->width);
  }
}

static void
mend (const SwfPyramid *pyramid, int x, int y, Surroundings around)
{
  const SwfPlane *input = &pyramid->scales[0].input;

  for (int j = MAX (y - 1, 0); j <= MIN (y + 1, input->height - 1); j++)
    for (int i = MAX (x - 1, 0); i <= MIN (x + 1, input->width - 1); i++)
      set_sample (pyramid, i, j, MIN (swf_plane_row (input, j)[i], around.brightest));
  set_sample (pyramid, x, y, around.median);
}

void
swf_hot_pixels_mend (SwfHotPixels *pixels, const SwfPyramid *pyramid, float deviation)
{
  const SwfPlane *input = &pyramid->scales[0].input;

  for (SwfSuspect *suspect = pixels->suspects; suspect < pixels->suspects + pixels->count;
       suspect++) {
    const gint16 *at = swf_plane_row (input, suspect->y) + suspect->x;
    Surroundings around = look_around (input, suspect->x, suspect->y);

    suspect->stands_out = *at > around.brightest + known_contrast * deviation;
    if (suspect->stands_out && suspect->evidence >= proof)
      mend (pyramid, suspect->x, suspect->y, around);
  }
}

/* From 0 to 1: how much it says that a point has stayed at this sample. */
static float
weight_at (const SwfLesson *lesson, int x, int y)
{
  float across = 1, down = 0;

  if (lesson->motion)
    swf_lesson_motion (lesson, x, y, &across, &down);
  return MAX (across, down) < min_speed ? 0 : MIN (MAX (across, down), 1);
}

static void
judge_suspects (SwfHotPixels *pixels, const SwfLesson *lesson)
{
  int kept = 0;

  for (int i = 0; i < pixels->count; i++) {
    SwfSuspect suspect = pixels->suspects[i];
    float weight = weight_at (lesson, suspect.x, suspect.y);
    gboolean is_proven = suspect.evidence >= proof;

    if (suspect.stands_out)
      suspect.evidence = MIN (suspect.evidence + weight, max_evidence);
    else
      suspect.evidence -= is_proven ? proven_doubt * weight : doubt;
    /* One that is not proven has to be seen in motion all along. */
    if (suspect.evidence > 0 && (is_proven || weight > 0))
      pixels->suspects[kept++] = suspect;
  }
  pixels->count = kept;
}

static gboolean
is_new_suspect (const SwfLesson *lesson, int x, int y, int contrast)
{
  const SwfScale *scale = lesson->pyramid->scales;
  const gint16 *at = swf_plane_row (&scale->input, y) + x;

  /* A point of the scene is in the prediction too. */
  if (lesson->motion && *at - swf_plane_row (&scale->prediction, y)[x] < contrast)
    return FALSE;

  int above = y > 0 ? swf_plane_row (&scale->input, y - 1)[x] : 0, left = x > 0 ? at[-1] : 0;

  if (*at <= MAX (left, above) || *at < MAX (at[1], swf_plane_row (&scale->input, y + 1)[x]) ||
      weight_at (lesson, x, y) == 0)
    return FALSE;

  Surroundings around = look_around (&scale->input, x, y);

  return *at > around.brightest + contrast &&
      around.neighbors - around.median < max_spread * (*at - around.median);
}

static void
search_row (SwfHotPixels *pixels, const SwfLesson *lesson, int y, int step, int contrast)
{
  const SwfPlane *input = &lesson->pyramid->scales[0].input;
  const gint16 *row = swf_plane_row (input, y), *next = swf_plane_row (input, y + step);

  for (int start = 0; start < input->width; start += RUN) {
    int end = MIN (start + RUN, input->width);
    gint16 most = 0;

    __builtin_prefetch (next + start);
    /* The row's margin has room for a whole run. */
    for (const gint16 *at = row + start; at < row + start + RUN; at++)
      most = MAX (most, (gint16) (*at - MAX (at[-RING], at[RING])));
    for (int x = start; most > contrast && x < end && pixels->count < pixels->capacity; x++)
      if (row[x] - MAX (row[x - RING], row[x + RING]) > contrast &&
          is_new_suspect (lesson, x, y, contrast))
        pixels->suspects[pixels->count++] = (SwfSuspect){ x, y, TRUE, 1 };
  }
}

void
swf_hot_pixels_learn (SwfHotPixels *pixels, const SwfLesson *lesson)
{
  const SwfPlane *input = &lesson->pyramid->scales[0].input;
  int step = MAX (input->width * input->height / MAX_SEARCHED, MIN_SEARCH_STEP);
  int contrast = (int) MAX (new_contrast * lesson->deviation, min_contrast * SWF_PLANE_LEVEL);

  judge_suspects (pixels, lesson);
  for (int y = lesson->turn % step; y < input->height; y += step)
    search_row (pixels, lesson, y, step, contrast);
}
