/* Scenes of a disc on a ground, under texture and noise.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "support.h"

#define SHAPES_WIDTH 96
#define SHAPES_HEIGHT 64

/* In the picture's levels, for each component. */
typedef struct {
  double ground[3], disc[3];
  double weave; /* the amplitude of a fine, still texture */
  double noise; /* deviation */
  int shift; /* of the disc to the right, in pixels */
} Shapes;

/* `rand` may be NULL if there is no noise. */
TestPicture *shapes_paint (const char *layout, Shapes shapes, GRand *rand);
/* The same, without texture and noise. */
TestPicture *shapes_paint_clean (const char *layout, Shapes shapes);
/* The root mean square difference in component c. */
double shapes_error (const TestPicture *a, const TestPicture *b, int c);
