/* The box kernel: walks down strips of the picture with a ring of integral rows.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/box/bytes.h"
#include "kernels/common/strips.h"

/* The rings of one strip are kept to this size, which the second-level cache holds. */
#define RING_BYTES (320 * 1024)
/* Narrower strips would spend too much on their margins. */
#define MIN_STRIP_WIDTH 512

static int
largest_sum (const SwfKernelJob *job, BoxShape shape)
{
  return swf_channel_max (job->in) *
      (job->window == SWF_WINDOW_CENTERED ? shape.centered.count
                                          : MAX (shape.tall.count, shape.wide.count));
}

/* Narrow and paired lanes need every excess to fit 16 bits. Chroma seldom has a large one, so there
 * it is enough that the sums and the corners' excess do: see filter_tight_pairs (). */
static BoxLanes
choose_lanes (const SwfKernelJob *job, BoxShape shape)
{
  if (job->n_channels == 2 && !job->original && largest_sum (job, shape) <= G_MAXUINT16 &&
      shape.corner.count * swf_channel_max (job->in) <= G_MAXINT16)
    return BOX_PAIRED;
  if (largest_sum (job, shape) > G_MAXINT16)
    return BOX_WIDE;
  if (job->n_channels > 1)
    return BOX_PAIRED;
  return shape.tall.count == shape.wide.count ? BOX_NARROW : BOX_WIDE;
}

static Box
lay_out (const SwfKernelJob *job, SwfArena *arena)
{
  Box box = { .job = job, .shape = box_shape (job->radius_x, job->radius_y) };

  box.lanes = choose_lanes (job, box.shape);
  box.is_tight = box.lanes == BOX_PAIRED && largest_sum (job, box.shape) > G_MAXINT16;
  box.enhancement = box_enhancement (job, &box.shape, box.lanes != BOX_WIDE);
  box.n_rings = job->n_channels - (box.lanes == BOX_PAIRED);

  int size = box.lanes == BOX_NARROW ? 2 : 4, n_rows = 2 * job->radius_y + 2;
  int widest = MAX (RING_BYTES / (box.n_rings * n_rows * size), MIN_STRIP_WIDTH);

  box.strip_width = swf_strip_width (job->in->width, widest);
  box.margin = (int) swf_round_up (job->radius_x + 1, V_BYTES / size);
  box.first_byte = (box.margin - job->radius_x - 1) * size;

  gsize row_size = (gsize) (box.margin + box.strip_width + job->radius_x) * size;

  for (int i = 0; i < box.n_rings; i++)
    box.rings[i] = swf_ring_take (arena, n_rows, row_size);
  if (box.lanes == BOX_NARROW && job->window == SWF_WINDOW_SIDE && job->in->step == 1 &&
      swf_can_write_bytes (job, V_BYTES))
    box.byte_ring = swf_ring_take (arena, n_rows, (gsize) 2 * ODD_COLUMNS);
  box.samples = swf_arena_take (arena, row_size);
  box.results[0] = swf_arena_take (arena, row_size);
  box.results[1] = swf_arena_take (arena, row_size);
  return box;
}

/* Adds picture row y to the rings, as their row `index`. Their row 0 is whatever the memory held,
 * which cancels like any other origin. */
static void
integrate_row (const Box *box, int x, int y, int width, int index)
{
  const SwfKernelJob *job = box->job;
  BoxIntegration row = {
    .x = x - box->margin, .y = y, .n = box->margin + width + job->radius_x, .spare = box->samples
  };

  for (int i = 0; i < box->n_rings; i++) {
    row.channel = &job->in[box->lanes == BOX_PAIRED ? 2 * i : i];
    row.sums = swf_ring_row (&box->rings[i], index);
    row.above = swf_ring_row (&box->rings[i], index - 1);
    if (box->lanes == BOX_NARROW)
      box_integrate (row, BOX_NARROW);
    else if (box->lanes == BOX_PAIRED && i == 0)
      box_integrate (row, BOX_PAIRED);
    else
      box_integrate (row, BOX_WIDE);
  }
}

static void
read_original (const Box *box, int x, int y, int width)
{
  const SwfChannel *original = box->job->original;

  if (box->lanes == BOX_NARROW)
    swf_read_u16 (original, x, y, width, box->results[0]);
  else if (box->job->n_channels == 1)
    swf_read_u32 (original, x, y, width, box->results[0]);
  else
    swf_read_pairs (original, x, y, width, box->results[0]);
  if (box->job->n_channels == 3)
    swf_read_u32 (&original[2], x, y, width, box->results[1]);
}

/* Whether the output has 4-byte pixels, laid out like those that its alpha comes from. */
static gboolean
is_packed (const Box *box)
{
  const SwfKernelJob *job = box->job;
  const SwfChannel *out = job->out, *source = job->original ? job->original : job->in;

  if (box->lanes != BOX_PAIRED || job->n_channels != 3 || !job->alpha_out ||
      !swf_are_paired_bytes (&out[0], &out[1]))
    return FALSE;
  for (int c = 0; c < 4; c++) {
    const SwfChannel *from = c < 3 ? &source[c] : job->alpha_in,
                     *to = c < 3 ? &out[c] : job->alpha_out;

    if (!swf_share_lanes (from, source) || !swf_share_lanes (to, out) || from->step != 4 ||
        from->offset != to->offset || from->depth != 8 || to->depth != 8)
      return FALSE;
  }
  return TRUE;
}

static void
copy_alpha (const SwfKernelJob *job, int x, int y, int width)
{
  SwfChannel from = *job->alpha_in, to = *job->alpha_out;

  from.data += x * from.step;
  to.data += x * to.step;
  from.width = to.width = width;
  swf_copy_channel (&from, &to, (SwfBand){ y, y + 1 });
}

static void
write_results (const Box *box, int x, int y, int width)
{
  const SwfKernelJob *job = box->job;

  if (job->alpha_out)
    copy_alpha (job, x, y, width);

  if (box->lanes == BOX_NARROW)
    swf_write_u16 (job->out, x, y, width, box->results[0]);
  else if (job->n_channels == 1)
    swf_write_u32 (job->out, x, y, width, box->results[0]);
  else
    swf_write_pairs (
        job->out, x, y, width, box->results[0], job->n_channels == 3 ? box->results[1] : NULL);
}

static void
filter_strip (const Box *box, int x, int width, SwfBand band)
{
  const SwfKernelJob *job = box->job;
  int radius = job->radius_y, origin = band.top - radius - 1;
  gboolean writes_directly = width >= V_LANES32 && is_packed (box);
  RowFunc filter_row = writes_directly ? packed[row_form (box)] : choose_row_func (box);
  Row row = { .width = width, .in_step = job->in->step, .out_step = job->out->step };

  for (int y = origin + 1; y < band.top + radius; y++)
    integrate_row (box, x, y, width, y - origin);

  for (int y = band.top; y < band.bottom; y++) {
    int own = y - origin;

    integrate_row (box, x, y + radius, width, own + radius);
    for (int i = 0; i < box->n_rings; i++) {
      SwfRing ring = box->rings[i];

      ring.rows += box->first_byte;
      row.rows[i] = box_find_rows (&ring, own, radius);
    }
    for (int c = 0; c < job->n_channels; c++) {
      row.next_in[c] = swf_channel_address (&job->in[c], x, y + radius + SWF_PREFETCH_ROWS);
      row.next_out[c] = swf_channel_address (&job->out[c], x, MIN (y + 1, band.bottom - 1));
    }
    if (writes_directly) {
      row.source = swf_channel_address (job->alpha_in, x, y);
      row.target = swf_channel_row (job->out, y) + 4 * x;
      filter_row (box, &row);
      continue;
    }
    if (job->original && !box->enhancement.of_pixel)
      read_original (box, x, y, width);
    filter_row (box, &row);
    write_results (box, x, y, width);
  }
}

static gsize
scratch_size (const SwfKernelJob *job)
{
  SwfArena arena = { 0 };

  lay_out (job, &arena);
  return arena.used;
}

/* The order of joint channels does not matter to the choice, so paired bytes are put first. */
static SwfKernelJob
put_pair_first (
    const SwfKernelJob *job, SwfChannel in[3], SwfChannel out[3], SwfChannel original[3])
{
  SwfKernelJob sorted = *job;
  int n = job->n_channels;

  for (int low = 0; low < n; low++) {
    for (int high = 0; high < n; high++) {
      if (!swf_are_paired_bytes (&job->in[low], &job->in[high]))
        continue;

      const int order[3] = { low, high, 0 + 1 + 2 - low - high };

      for (int c = 0; c < MIN (n, 3); c++) {
        in[c] = job->in[order[c]];
        out[c] = job->out[order[c]];
        if (job->original)
          original[c] = job->original[order[c]];
      }
      sorted.in = in;
      sorted.out = out;
      sorted.original = job->original ? original : NULL;
    }
  }
  return sorted;
}

static void
filter_band (const SwfKernelJob *job, SwfBand rows, gpointer scratch)
{
  SwfChannel in[3], out[3], original[3];
  SwfKernelJob sorted = put_pair_first (job, in, out, original);
  Box box = lay_out (&sorted, &(SwfArena){ scratch, 0 });
  int in_bytes = box.byte_ring.n_rows ? job->in->width / V_BYTES * V_BYTES : 0;

  for (int x = 0; x < in_bytes; x += BYTE_STRIP_WIDTH)
    filter_byte_strip (&box, x, MIN (BYTE_STRIP_WIDTH, in_bytes - x), rows);
  for (int x = in_bytes; x < job->in->width; x += box.strip_width)
    filter_strip (&box, x, MIN (box.strip_width, job->in->width - x), rows);
}

const SwfKernelFuncs SWF_CPU_SYMBOL (swf_box_kernel) = {
  .scratch_size = scratch_size, .filter_band = filter_band, .copies_alpha = TRUE
};
