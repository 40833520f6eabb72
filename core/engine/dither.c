/* Makes the thresholds by the void-filling step of Ulichney's void-and-cluster method: each next
 * threshold goes where the lower ones lie thinnest. Those below any level then lie evenly.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/dither.h"

#include <math.h>

enum { SIZE = SWF_DITHER_SIZE, N_CELLS = SIZE * SIZE };

/* The deviation of the Gaussian that measures density, in pixels. */
#define SIGMA 1.5
/* The peak of that Gaussian along one axis. Densities are integers, so that every machine makes
 * the same table. */
#define PEAK 4096
/* Added to the density of a cell that has its threshold. It is above any sum of Gaussians. */
#define TAKEN (1 << 30)

static int
find_largest_void (const gint32 *density)
{
  int best = 0;

  for (int cell = 1; cell < N_CELLS; cell++)
    if (density[cell] < density[best])
      best = cell;
  return best;
}

/* `gaussian` holds two periods, so that the pattern wraps at its borders. */
static void
take_cell (gint32 *density, const gint32 *gaussian, int cell)
{
  const gint32 *across = gaussian + SIZE - cell % SIZE, *down = gaussian + SIZE - cell / SIZE;

  for (int y = 0; y < SIZE; y++)
    for (int x = 0; down[y] > 0 && x < SIZE; x++)
      density[y * SIZE + x] += down[y] * across[x];
  density[cell] += TAKEN;
}

static void
generate (SwfDither *dither)
{
  gint32 gaussian[2 * SIZE], density[N_CELLS];
  guint32 random = 1;

  for (int i = 0; i < 2 * SIZE; i++) {
    int distance = MIN (i % SIZE, SIZE - i % SIZE);

    gaussian[i] = (gint32) lround (PEAK * exp (-distance * distance / (2 * SIGMA * SIGMA)));
  }
  /* Without a little noise to break ties, the first thresholds would form a lattice. */
  for (int cell = 0; cell < N_CELLS; cell++) {
    random = random * 1664525 + 1013904223;
    density[cell] = (gint32) (random >> 16);
  }
  for (int rank = 0; rank < N_CELLS; rank++) {
    int cell = find_largest_void (density);

    take_cell (density, gaussian, cell);
    for (int x = cell % SIZE; x < SIZE + SWF_DITHER_RUN; x += SIZE)
      dither->rows[cell / SIZE][x] = (guint16) ((2 * rank + 1) * (0x8000 / N_CELLS));
  }
}

const SwfDither *
swf_dither (void)
{
  static SwfDither dither;
  static gsize is_made;

  if (g_once_init_enter (&is_made)) {
    generate (&dither);
    g_once_init_leave (&is_made, 1);
  }
  return &dither;
}
