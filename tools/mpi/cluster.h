/* What the ranks of one build share. Rank 0 runs the ordinary chain, holds the cache's lock, and
 * calls the others in for the sa and lcp stages. See docs/large-texts.md. */
#ifndef CK_MPI_CLUSTER_H
#define CK_MPI_CLUSTER_H

#include "construct/chain/stage.h"

enum order_kind { ORDER_STOP, ORDER_SA, ORDER_LCP };

/* From rank 0 to all. */
struct order_of_work {
    enum order_kind kind;
    cstkit_status status; /* of the whole build, with ORDER_STOP */
    struct corpus corpus;
    uint64_t text_checksum;
};

/* ---- Collective calls (cluster.c). They sleep while they wait, to leave rank 0 the cores. ---- */

unsigned cluster_rank(void);
unsigned cluster_size(void);
/* The ranks on this machine. */
unsigned cluster_neighbours(void);
void cluster_broadcast(void *data, size_t size, unsigned from);
/* Each value becomes the least that any rank has. */
void cluster_least(unsigned *values, size_t count);
/* Returns whether every rank's job is well. If not, all get the error of the first that failed. */
bool cluster_agree(struct job *job);

/* ---- Pieces: files that hold a finished part of a stage, and survive a lost rank (pieces.c) ----
 */

#define MOST_PIECES 512u

struct pieces {
    struct build *build;
    enum product product;
    uint64_t first_number; /* of their names */
    uint64_t count;
    uint64_t identity; /* of all that their content depends on */
};

/* Collective: sets mine[k] for this rank's share of the pieces that are not there yet. */
bool pieces_share_missing(const struct pieces *pieces, bool *mine);
struct file *piece_draft(const struct pieces *pieces, uint64_t piece);
/* Seals, publishes and closes it. */
bool piece_publish(const struct pieces *pieces, uint64_t piece, struct file *draft);
/* Its size leaves out the seal. */
struct file *piece_open(const struct pieces *pieces, uint64_t piece);

/* ---- The shared stages. Collective; `draft` is NULL but on rank 0. ---- */

bool sort_together(struct build *build, uint64_t text_checksum, struct file *draft);
bool lcp_together(struct build *build, uint64_t text_checksum, struct file *draft);

#endif
