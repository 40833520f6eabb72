/* Turns a graph into a network: keeps the comparisons that some median needs, orders them, and
 * gives their values slots. */
#include "kernels/median/graph.h"

#include <stdatomic.h>

typedef struct {
  const MedianGraph *graph;
  const MedianNode *nodes;
  int n_samples;
  int *n_readers; /* of each value, that have yet to run */
  int *slots; /* of each value */
  GArray *free_slots;
  int n_slots;
} Scheduler;

/* The slot after the samples' takes the results that nothing reads. */
static int
waste_slot (const Scheduler *scheduler)
{
  return scheduler->graph->n_columns;
}

/* Those of one depth do not wait for each other, so the processor can overlap them. */
static gint
compare_times (gconstpointer a, gconstpointer b, gpointer data)
{
  const MedianNode *nodes = data, *first = &nodes[*(const int *) a],
                   *second = &nodes[*(const int *) b];

  return first->row != second->row ? first->row - second->row : first->depth - second->depth;
}

/* Counts the readers of each value, and returns the nodes that have any, in the order to run. */
static GArray *
list_needed_nodes (Scheduler *scheduler)
{
  const MedianGraph *graph = scheduler->graph;
  GArray *order = g_array_new (FALSE, FALSE, sizeof (int));

  for (int window = 0; window < MEDIAN_NETWORK_ROWS; window++)
    for (int i = 0; i < 2 * graph->shapes.n_shapes; i++)
      scheduler->n_readers[graph->middles[window][i / 2][i % 2]]++;
  for (int n = (int) graph->nodes->len - 1; n >= scheduler->n_samples; n--) {
    if (scheduler->n_readers[2 * n] || scheduler->n_readers[2 * n + 1]) {
      scheduler->n_readers[scheduler->nodes[n].a]++;
      scheduler->n_readers[scheduler->nodes[n].b]++;
      g_array_append_val (order, n);
    }
  }
  g_array_sort_with_data (order, compare_times, (gpointer) scheduler->nodes);
  return order;
}

static guint16
read_value (Scheduler *scheduler, int value)
{
  if (value / 2 < scheduler->n_samples)
    return value / 2 % scheduler->graph->n_columns;
  if (--scheduler->n_readers[value] == 0)
    g_array_append_val (scheduler->free_slots, scheduler->slots[value]);
  return scheduler->slots[value];
}

/* Takes the slot that was freed last, which is the likeliest to be in the cache. */
static guint16
write_value (Scheduler *scheduler, int value)
{
  GArray *free_slots = scheduler->free_slots;

  if (!scheduler->n_readers[value]) {
    scheduler->slots[value] = waste_slot (scheduler);
  } else if (free_slots->len == 0) {
    scheduler->slots[value] = scheduler->n_slots++;
  } else {
    scheduler->slots[value] = g_array_index (free_slots, int, free_slots->len - 1);
    g_array_set_size (free_slots, free_slots->len - 1);
  }
  return scheduler->slots[value];
}

static MedianExchange
place_node (Scheduler *scheduler, int n)
{
  MedianExchange exchange;

  exchange.a = read_value (scheduler, scheduler->nodes[n].a);
  exchange.b = read_value (scheduler, scheduler->nodes[n].b);
  exchange.min = write_value (scheduler, 2 * n);
  exchange.max = write_value (scheduler, 2 * n + 1);
  return exchange;
}

static MedianNetwork *
schedule (Scheduler *scheduler, const GArray *order)
{
  const MedianGraph *graph = scheduler->graph;
  MedianNetwork *network = g_malloc0 (sizeof *network + order->len * sizeof (MedianExchange));
  MedianExchange *exchanges = network->exchanges;
  guint next = 0;

  scheduler->n_slots = waste_slot (scheduler) + 1;
  for (int row = 0; row < graph->n_rows; row++) {
    MedianStep *step = &network->steps[row];
    int window = row - 2 * graph->shapes.radius_y;

    while (next < order->len && scheduler->nodes[g_array_index (order, int, next)].row == row)
      exchanges[step->n_exchanges++] = place_node (scheduler, g_array_index (order, int, next++));
    exchanges += step->n_exchanges;
    for (int i = 0; window >= 0 && i < 2 * graph->shapes.n_shapes; i++)
      step->middles[i / 2][i % 2] = read_value (scheduler, graph->middles[window][i / 2][i % 2]);
  }
  g_assert (scheduler->n_slots <= G_MAXUINT16);
  network->n_slots = scheduler->n_slots;
  return network;
}

static MedianNetwork *
build (MedianShapes shapes)
{
  MedianGraph graph;

  swf_median_graph_build (&graph, &shapes);

  g_autoptr (GArray) nodes = graph.nodes;
  g_autoptr (GArray) free_slots = g_array_new (FALSE, FALSE, sizeof (int));
  g_autofree int *n_readers = g_new0 (int, 2 * (gsize) nodes->len);
  g_autofree int *slots = g_new0 (int, 2 * (gsize) nodes->len);
  Scheduler scheduler = { &graph, &g_array_index (nodes, MedianNode, 0),
    graph.n_rows * graph.n_columns, n_readers, slots, free_slots, 0 };
  g_autoptr (GArray) order = list_needed_nodes (&scheduler);

  return schedule (&scheduler, order);
}

const MedianNetwork *
swf_median_network (SwfWindow window, int radius_x, int radius_y)
{
  static MedianNetwork *_Atomic networks[2][MEDIAN_MAX_NETWORK_RADIUS][MEDIAN_MAX_NETWORK_RADIUS];
  MedianNetwork *_Atomic *kept = &networks[window][radius_x - 1][radius_y - 1];

  if (!atomic_load (kept)) {
    MedianNetwork *built = build (median_shapes (window, radius_x, radius_y)), *none = NULL;

    if (!atomic_compare_exchange_strong (kept, &none, built))
      g_free (built);
  }
  return atomic_load (kept);
}
