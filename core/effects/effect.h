/* What an effect provides. Interlacing, regions and changes of format are dealt with above it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/settings.h"
#include "engine/bounds.h"
#include "engine/team.h"

/* One progressive picture to filter: a frame, a field, or a part of one. */
typedef struct {
  const SwfImage *in, *out;
  const SwfImage *second; /* of any size and format; or NULL */
  SwfSettings *settings; /* an effect writes only its measurements and its warning */
  SwfTeam *team;
  const SwfSelectedRegions *metered; /* for an effect that meters; or NULL */
} SwfTask;

typedef struct {
  const char *name;
  const SwfOptionSpec *options; /* ends with a NULL name */
  gboolean takes_second;
  /* The input may be float, and the output may differ in all but size. Otherwise the two are
   * integer images of one format. */
  gboolean converts;
  gboolean meters; /* it can judge the light of some regions alone */

  /* The state starts zeroed, and only ever sees one format of input and of output. */
  gsize state_size;
  /* Writes every sample of task->out, alpha too. Settings may differ from the last call's. */
  gboolean (*process) (gpointer state, const SwfTask *task, GError **error);
  /* Frees what the state holds. */
  void (*clear) (gpointer state);

  /* The rest may be NULL. */

  /* Drops the history of earlier frames. */
  void (*forget) (gpointer state);
  gboolean (*is_passthrough) (const SwfSettings *settings);
  /* How far from a pixel its result looks, in pixels. Effects that have this support regions. */
  int (*reach) (const SwfSettings *settings);
} SwfEffect;

const SwfEffect *swf_effect_find (const char *name);
