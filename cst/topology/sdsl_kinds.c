/* sdsl's two topologies, and where their arrays lie. */
#include "cst/parts/bits/check.h"
#include "cst/parts/bits/supports.h"
#include "cst/topology/topology.h"

static bool take_parentheses(struct cursor *cursor, struct sdsl_topology *topology)
{
    TRY(ck_take_vector(cursor, 1, &topology->common.bits));
    return !cursor->whole ||
           (ck_take(cursor, 8, &topology->length) && ck_take(cursor, 8, &topology->small_blocks) &&
            ck_take(cursor, 8, &topology->medium_blocks) &&
            ck_take(cursor, 8, &topology->inner_nodes) &&
            ck_take_vector(cursor, 64, &topology->ranks) &&
            ck_take_select(cursor, &topology->opening) &&
            ck_take_vector(cursor, STORED_WIDTH, &topology->small) &&
            ck_take_vector(cursor, STORED_WIDTH, &topology->medium));
}

static bool open_sct3(struct cursor *cursor, struct body *body)
{
    struct sdsl_topology *topology = ck_alloc(cursor->job, 1, sizeof *topology);
    TRY((body->topology = topology) && take_parentheses(cursor, topology));
    TRY(cursor->whole ? ck_take_vector(cursor, 1, &topology->common.first_child) &&
                            ck_take_vector(cursor, 64, &topology->node_ranks) &&
                            (!body->integer || ck_take_select(cursor, &topology->node_select))
                      : leave(cursor, 8));
    return ck_take(cursor, 8, &body->nodes) && ck_topology_opened(cursor, &topology->common);
}

static bool open_sada(struct cursor *cursor, struct body *body)
{
    struct sdsl_topology *topology = ck_alloc(cursor->job, 1, sizeof *topology);
    TRY((body->topology = topology) && take_parentheses(cursor, topology));
    body->nodes = topology->common.bits.length / 2;
    return (!cursor->whole || (ck_take_vector(cursor, 64, &topology->node_ranks) &&
                               ck_take_select(cursor, &topology->node_select))) &&
           ck_topology_opened(cursor, &topology->common);
}

/* `nodes` are the bits that the last two supports are of; the select support may be absent. */
static bool check_supports(const struct scan *scan, const struct array *nodes, enum pattern node,
                           bool has_select)
{
    const struct sdsl_topology *topology = scan->body.topology;
    const struct support_check checks[] = {
        {.other = ck_check_excess},
        {.bits = &topology->common.bits, .pattern = PATTERN_1, .select = &topology->opening},
        {.bits = &topology->common.bits, .pattern = PATTERN_1, .ranks = &topology->ranks},
        {.bits = nodes, .pattern = node, .ranks = &topology->node_ranks},
        {.bits = nodes, .pattern = node, .select = &topology->node_select}};
    return ck_check_supports(scan, checks, COUNT_OF(checks) - !has_select,
                             "a support of its topology is wrong near bit") &&
           ck_topology_check_tables(scan);
}

static bool check_sct3(const struct scan *scan)
{
    const struct sdsl_topology *topology = scan->body.topology;
    return check_supports(scan, &topology->common.first_child, PATTERN_1, scan->body.integer);
}

static bool check_sada(const struct scan *scan)
{
    const struct sdsl_topology *topology = scan->body.topology;
    return check_supports(scan, &topology->common.bits, PATTERN_10, true);
}

/* There are up to 4n parentheses. */
static uint64_t support_memory(const struct job *job, const struct corpus *corpus)
{
    (void)job;
    return ck_bp_support_memory(4 * corpus->length);
}

/* Three bits a row, and a third more for the supports and tables. */
static uint64_t sct3_size(const struct job *job, const struct corpus *corpus)
{
    (void)job;
    return corpus->length / 2;
}

/* Up to four bits a row, and half as much again. */
static uint64_t sada_size(const struct job *job, const struct corpus *corpus)
{
    (void)job;
    return corpus->length / 9 * 7;
}

const struct topology_kind ck_sct3_topology = {
    .part = {.name = "topology",
             .section = "bp_sct3",
             .is_sdsl = true,
             .inputs = ONLY(PRODUCT_BP),
             .memory = support_memory,
             .size = sct3_size,
             .write = ck_sct3_write,
             .add_sections = ck_topology_add_tables,
             .open = open_sct3,
             .check = check_sct3},
    .steps = &ck_steps_by_row,
    .replay = ck_topology_replay,
};

const struct topology_kind ck_sada_topology = {
    .part = {.name = "topology",
             .section = "bp_sada",
             .is_sdsl = true,
             .inputs = ONLY(PRODUCT_LCP),
             .memory = support_memory,
             .size = sada_size,
             .write = ck_sada_write,
             .add_sections = ck_topology_add_tables,
             .open = open_sada,
             .check = check_sada},
    .steps = &ck_steps_by_node,
    .replay = ck_topology_replay,
};
