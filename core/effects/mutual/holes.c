#include "effects/mutual/holes.h"

#include "engine/rows.h"

#include <math.h>

/* A step costs 1, plus the fourth power of the picture's change in units of this many 8-bit levels.
 * One outline then outweighs a long way through noise or faint texture. */
#define CHEAP_CHANGE 3.0f
/* A reading is averaged with those within this many pixels and deviations of it, so that its noise
 * is not copied across the hole. */
#define SEED_RADIUS 2
#define SEED_DEVIATIONS 3

typedef struct {
  SwfPlanes *map;
  const SwfImage *picture;
  int width, height, n_channels;
  int tolerance; /* in the map's levels */
  float change_weight;

  float *costs; /* of the path from each pixel; 0 at a reading */
  int *columns; /* of one row's holes */
  guint16 *colors[2][3]; /* the picture's rows, by their parity */
} Filler;

static float *
costs_row (const Filler *filler, int y)
{
  return filler->costs + (gsize) y * filler->width;
}

static void
mark_holes (const Filler *filler, int y)
{
  const guint16 *first = swf_planes_row (filler->map, 0, y);
  const guint16 *middle = swf_planes_row (filler->map, filler->n_channels / 2, y);
  const guint16 *last = swf_planes_row (filler->map, filler->n_channels - 1, y);
  float *costs = costs_row (filler, y);

  for (int x = 0, width = filler->width; x < width; x++)
    costs[x] = first[x] | middle[x] | last[x] ? 0 : INFINITY;
}

static int
list_holes (const Filler *filler, int y)
{
  const float *costs = costs_row (filler, y);
  int *columns = filler->columns, n = 0;

  for (int x = 0, width = filler->width; x < width; x++) {
    columns[n] = x;
    n += costs[x] > 0;
  }
  return n;
}

static void
read_colors (const Filler *filler, int y)
{
  for (int c = 0; filler->picture && c < filler->picture->n_channels; c++) {
    const SwfChannel *channel = &filler->picture->channels[c];

    swf_read_u16 (
        channel, 0, y >> channel->y_subsampling, channel->width, filler->colors[y % 2][c]);
  }
}

static float
step_cost (const Filler *filler, int x, int y, int from_x, int from_y)
{
  float change = 0;

  for (int c = 0; filler->picture && c < filler->picture->n_channels; c++) {
    int shift = filler->picture->channels[c].x_subsampling;
    float difference =
        filler->colors[y % 2][c][x >> shift] - filler->colors[from_y % 2][c][from_x >> shift];

    change += difference * difference;
  }
  change *= filler->change_weight;
  return 1 + change * change;
}

/* The mean of the readings that lie on one surface with that at (x, y). */
static guint16
seed (const Filler *filler, int c, int x, int y)
{
  int reading = swf_planes_row (filler->map, c, y)[x], sum = reading, n = 1;

  for (int j = MAX (y - SEED_RADIUS, 0); j <= MIN (y + SEED_RADIUS, filler->height - 1); j++) {
    const guint16 *samples = swf_planes_row (filler->map, c, j);
    const float *costs = costs_row (filler, j);

    for (int i = MAX (x - SEED_RADIUS, 0); i <= MIN (x + SEED_RADIUS, filler->width - 1); i++) {
      int counts = (costs[i] == 0) & (ABS (samples[i] - reading) <= filler->tolerance);

      sum += counts * samples[i];
      n += counts;
    }
  }
  return (sum + n / 2) / n;
}

/* Fills a hole from a neighbour, if the path through that is its cheapest so far. */
static inline void
try_neighbour (const Filler *filler, int x, int y, int from_x, int from_y)
{
  float *cost = costs_row (filler, y) + x, from_cost = costs_row (filler, from_y)[from_x];

  if (from_cost >= *cost)
    return;

  float new_cost = from_cost + step_cost (filler, x, y, from_x, from_y);

  if (new_cost >= *cost)
    return;
  *cost = new_cost;
  for (int c = 0; c < filler->n_channels; c++)
    swf_planes_row (filler->map, c, y)[x] = from_cost == 0
        ? seed (filler, c, from_x, from_y)
        : swf_planes_row (filler->map, c, from_y)[from_x];
}

/* Carries paths down (1) or up (-1) the map, and both ways along each row. */
static void
sweep (const Filler *filler, int direction)
{
  int first = direction > 0 ? 0 : filler->height - 1, last_read = first - direction;

  for (int y = first; y >= 0 && y < filler->height; y += direction) {
    int n = list_holes (filler, y);

    if (n == 0)
      continue;
    if (last_read != y - direction)
      read_colors (filler, y - direction);
    read_colors (filler, y);
    last_read = y;

    for (int i = 0; i < n; i++) {
      int x = filler->columns[i];

      if (y != first)
        try_neighbour (filler, x, y, x, y - direction);
      if (x > 0)
        try_neighbour (filler, x, y, x - 1, y);
    }
    for (int i = n - 1; i >= 0; i--)
      if (filler->columns[i] + 1 < filler->width)
        try_neighbour (filler, filler->columns[i], y, filler->columns[i] + 1, y);
  }
}

static gsize
lay_out (Filler *filler, gpointer memory)
{
  SwfArena arena = { memory };

  filler->costs = swf_arena_take (&arena, sizeof (float) * filler->width * filler->height);
  filler->columns = swf_arena_take (&arena, sizeof (int) * filler->width);
  for (int i = 0; i < 6; i++)
    filler->colors[i / 3][i % 3] = swf_arena_take (&arena, sizeof (guint16) * filler->width);
  return arena.used;
}

gboolean
swf_fill_holes (
    SwfPlanes *map, const SwfImage *picture, float noise, SwfMemory *memory, GError **error)
{
  const SwfImage *image = &map->image;
  Filler filler = { map, picture, image->width, image->height,
    .n_channels = image->model == SWF_MODEL_RGB ? 3 : 1,
    .tolerance = (int) (SEED_DEVIATIONS * noise * swf_channel_max (image->channels)) };

  if (picture) {
    float cheap = CHEAP_CHANGE * swf_channel_max (picture->channels) / 255;

    filler.change_weight = 1 / (cheap * cheap * (picture->model == SWF_MODEL_RGB ? 3 : 1));
  }
  if (!swf_memory_reserve (memory, lay_out (&filler, NULL), error))
    return FALSE;
  lay_out (&filler, memory->data);

  for (int y = 0; y < filler.height; y++)
    mark_holes (&filler, y);
  sweep (&filler, 1);
  sweep (&filler, -1);
  return TRUE;
}
