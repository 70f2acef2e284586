// struct node_ops over an sdsl suffix tree. sdsl answers "no node" with the root, and its steps are
// not defined for the root of a one-node tree; both are dealt with here.
#ifndef CK_SDSL_TREE_NODES_HPP
#define CK_SDSL_TREE_NODES_HPP

#include "lib/sdsl/tree_types.hpp"

namespace ck
{

// cst_sct3's node is an interval with three places in the parentheses; cst_sada's is one place.
using interval = sdsl::bp_interval<uint64_t>;

inline cstkit_node pack(const interval &node)
{
    return {{node.i, node.j, node.ipos, node.cipos, node.jp1pos, 0}};
}

inline cstkit_node pack(uint64_t node)
{
    return {{node, 0, 0, 0, 0, 0}};
}

inline void unpack(const uint64_t *words, interval &node)
{
    node = interval(words[0], words[1], words[2], words[3], words[4]);
}

inline void unpack(const uint64_t *words, uint64_t &node)
{
    node = words[0];
}

template <class Cst> struct nodes {
    using node = typename Cst::node_type;

    static const Cst &of(const tree *self) { return static_cast<const loaded<Cst> *>(self)->cst; }

    static node open(const cstkit_node *sealed)
    {
        node result;
        unpack(sealed->opaque, result);
        return result;
    }

    static cstkit_node seal(const tree *self, const node &from)
    {
        cstkit_node sealed = pack(from);
        sealed.opaque[NODE_CHECK] = node_check(self->key, sealed.opaque);
        return sealed;
    }

    static bool is_root(const tree *self, const node &at) { return at == of(self).root(); }

    static cstkit_node unless_root(const tree *self, const node &found)
    {
        return is_root(self, found) ? cstkit_node{} : seal(self, found);
    }

    static cstkit_node at(const tree *self, rows span)
    {
        return seal(self, of(self).node(span.first, span.end - 1));
    }

    // Through two leaves, since cst_sada's lca() is wrong for a node and its ancestor.
    static cstkit_node cover(const tree *self, rows span)
    {
        const Cst &cst = of(self);
        return seal(self, cst.lca(cst.select_leaf(span.first + 1), cst.select_leaf(span.end)));
    }

    // inv_id() changes nothing, but is not declared const.
    static cstkit_node from_id(const tree *self, uint64_t id)
    {
        return seal(self, const_cast<Cst &>(of(self)).inv_id(id));
    }

    static rows rows_of(const tree *self, const cstkit_node *from)
    {
        return {of(self).lb(open(from)), of(self).rb(open(from)) + 1};
    }

    static cstkit_node parent(const tree *self, const cstkit_node *from)
    {
        return is_root(self, open(from)) ? cstkit_node{} : seal(self, of(self).parent(open(from)));
    }

    static cstkit_node sibling(const tree *self, const cstkit_node *from)
    {
        return is_root(self, open(from)) ? cstkit_node{}
                                         : unless_root(self, of(self).sibling(open(from)));
    }

    static cstkit_node child(const tree *self, const cstkit_node *from, uint64_t rank)
    {
        return rank >= of(self).csa.sigma
                   ? cstkit_node{}
                   : unless_root(self, of(self).select_child(open(from), rank + 1));
    }

    static cstkit_node child_by_code(const tree *self, const cstkit_node *from, uint64_t code)
    {
        return unless_root(self,
                           of(self).child(open(from), static_cast<typename Cst::char_type>(code)));
    }

    static uint64_t string_depth(const tree *self, const cstkit_node *from)
    {
        return is_root(self, open(from)) ? 0 : of(self).depth(open(from));
    }

    // The way back up comes from a ring of the nearest ancestors, and from parent() only where the
    // tree is deeper than the ring.
    static void walk(const tree *self, const cstkit_node *top, cstkit_order order,
                     cstkit_visit_fn visit, void *user)
    {
        constexpr uint64_t ring_size = 64;
        const Cst &cst = of(self);
        const bool downward = order == CSTKIT_DEPTH_FIRST;
        node ring[ring_size];
        uint64_t level = 0;
        uint64_t remembered = 0;
        for (node here = open(top);;) {
            const cstkit_step step = downward ? visit(seal(self, here), user) : CSTKIT_CONTINUE;
            if (step == CSTKIT_STOP)
                return;
            if (step != CSTKIT_SKIP_CHILDREN && !cst.is_leaf(here)) {
                ring[level++ % ring_size] = here;
                remembered = min64(remembered + 1, ring_size);
                here = cst.select_child(here, 1);
                continue;
            }
            for (;; level--) {
                if ((!downward && visit(seal(self, here), user) == CSTKIT_STOP) || level == 0)
                    return;
                const node next = cst.sibling(here);
                if (!is_root(self, next)) {
                    here = next;
                    break;
                }
                here = remembered > 0 ? ring[(level - 1) % ring_size] : cst.parent(here);
                remembered -= remembered > 0 ? 1 : 0;
            }
        }
    }

    static node_ops table()
    {
        node_ops ops{};
        ops.at = at;
        ops.from_id = from_id;
        ops.cover = cover;
        ops.rows = rows_of;
        ops.parent = parent;
        ops.sibling = sibling;
        ops.child = child;
        ops.child_by_code = child_by_code;
        ops.string_depth = string_depth;
        ops.walk = walk;
        ops.id = [](const tree *self, const cstkit_node *from) { return of(self).id(open(from)); };
        ops.degree = [](const tree *self, const cstkit_node *from) {
            return of(self).degree(open(from));
        };
        ops.node_depth = [](const tree *self, const cstkit_node *from) {
            return of(self).node_depth(open(from));
        };
        ops.edge_code = [](const tree *self, const cstkit_node *from, uint64_t offset) -> uint64_t {
            return of(self).edge(open(from), offset + 1);
        };
        ops.destroy = [](tree *self) { delete static_cast<loaded<Cst> *>(self); };
        return ops;
    }
};

} // namespace ck

#endif
