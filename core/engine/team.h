/* Runs the bands of a frame on the calling thread and on the pool that all filters share.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/image.h"

/* One filter's use of the pool, with scratch memory for each thread that joins in. */
typedef struct _SwfTeam SwfTeam;

/* Does the work of one band. Where bands are cut depends on the number of threads, and the
 * results must not. Other bands run meanwhile, so it writes whole rows of its own band alone, even
 * in other channels of a packed plane. `scratch` is aligned and holds stale bytes. */
typedef void (*SwfBandFunc) (gpointer data, SwfBand band, gpointer scratch);

typedef struct {
  SwfBandFunc func;
  gpointer data;
  int height;
  /* Bands start on multiples of this, which is at least 1. */
  int granularity;
  /* What starting a band costs, in rows. Dearer bands are cut taller. */
  int overhead;
  gsize scratch_size;
} SwfBands;

SwfTeam *swf_team_new (void);
void swf_team_free (SwfTeam *team);
/* 0 means one thread for each processor, which is also the most that will run. */
void swf_team_set_threads (SwfTeam *team, int n_threads);
int swf_team_threads (const SwfTeam *team);
/* While runs are expected to follow each other closely, threads do not sleep between them. */
void swf_team_expect_runs (SwfTeam *team, gboolean expect);
/* Returns when every band is done. Fails only for lack of scratch memory, with nothing done. */
gboolean swf_team_run (SwfTeam *team, const SwfBands *bands, GError **error);
