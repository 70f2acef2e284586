/* The shape of the wavelet tree says which codes occur and how often. The other tables of codes
 * must say the same. */
#include "cst/verify/verify.h"

#define PATH_LENGTH_SHIFT 56

struct tables {
    const struct scan *scan;
    struct window first, second, third;
};

static uint64_t count_of(const struct scan *scan, uint64_t code)
{
    const uint64_t *first_rows = scan->wavelet.first_rows;
    return code < scan->sigma ? first_rows[code + 1] - first_rows[code] : 0;
}

/* `path` has its first step lowest, and its length on top. */
static bool check_paths(struct tables *tables, uint32_t number, uint64_t path)
{
    const struct shape_layout *shape = &tables->scan->layout.shape;
    const struct wavelet_node *node = &tables->scan->wavelet.nodes[number];
    if (node->left) {
        const uint64_t longer = path + (UINT64_C(1) << PATH_LENGTH_SHIFT);
        return check_paths(tables, node->left, longer) &&
               check_paths(tables, node->left + 1,
                           longer | UINT64_C(1) << (path >> PATH_LENGTH_SHIFT));
    }
    if (node->code >= min64(shape->leaves.length, shape->paths.length) ||
        window_entry(&tables->first, &shape->leaves, node->code) != number ||
        window_entry(&tables->second, &shape->paths, node->code) != path)
        return ck_scan_fail(tables->scan, "its wavelet tree has a wrong path to code", node->code);
    return number % 4096 != 0 || ck_progress(tables->scan->job, 0, 1);
}

static bool check_absent(struct tables *tables)
{
    const struct scan *scan = tables->scan;
    const struct vector *leaves = &scan->layout.shape.leaves;
    const struct vector *numbers = &scan->layout.alphabet.numbers;
    for (uint64_t code = 0; code < leaves->length; code++)
        if (count_of(scan, code) == 0 &&
            (window_entry(&tables->first, leaves, code) != low_bits(leaves->width) ||
             (code < numbers->length && window_entry(&tables->second, numbers, code) != 0)))
            return ck_scan_fail(scan, "its alphabet wrongly has the code", code);
    return true;
}

/* Whether `code` is number `number` of the alphabet. An sd_vector has the low bits of each code,
 * and a one for the rest, after as many zeros as that says. */
static bool is_listed(struct tables *tables, uint64_t number, uint64_t code)
{
    const struct alphabet_layout *alphabet = &tables->scan->layout.alphabet;
    if (!tables->scan->index->corpus.integer)
        return code < alphabet->numbers.length && number < alphabet->codes.length &&
               window_entry(&tables->second, &alphabet->numbers, code) == number &&
               window_entry(&tables->third, &alphabet->codes, number) == code;
    if (alphabet->limit == 0)
        return code == number;
    TRY(code < alphabet->limit && alphabet->low_width < 64 &&
        alphabet->low.length == alphabet->distinct &&
        alphabet->high_ones.matches == alphabet->distinct);
    const uint64_t one = (code >> alphabet->low_width) + number;
    return window_entry(&tables->second, &alphabet->low, number) ==
               (code & low_bits(alphabet->low_width)) &&
           one < alphabet->high.length && window_entry(&tables->third, &alphabet->high, one);
}

static bool check_first_rows(struct tables *tables)
{
    const struct scan *scan = tables->scan;
    const struct alphabet_layout *alphabet = &scan->layout.alphabet;
    if (alphabet->distinct != scan->layout.distinct ||
        alphabet->first_rows.length <= alphabet->distinct)
        return ck_scan_fail(scan, "its number of symbols is not", alphabet->distinct);
    for (uint64_t code = 0, number = 0; code <= scan->sigma; code++) {
        if (code < scan->sigma && count_of(scan, code) == 0)
            continue;
        if (code < scan->sigma && !is_listed(tables, number, code))
            return ck_scan_fail(scan, "its alphabet is out of order at symbol", number);
        if (window_entry(&tables->first, &alphabet->first_rows, number++) !=
            scan->wavelet.first_rows[code])
            return ck_scan_fail(scan, "its wavelet tree and its counts differ on code", code);
    }
    return true;
}

bool ck_verify_alphabet(const struct scan *scan)
{
    const uint64_t documents = scan->index->corpus.documents;
    if (count_of(scan, 0) != 1)
        return ck_scan_fail(scan, "its number of sentinels is", count_of(scan, 0));
    if (documents > 1 && count_of(scan, SEPARATOR_CODE) != documents - 1)
        return ck_scan_fail(scan, "its number of documents is not", documents);
    struct tables *tables = ck_alloc(scan->job, 1, sizeof *tables);
    TRY(tables);
    const struct file *file = scan->layout.sa_samples.file;
    tables->scan = scan;
    ck_window_open(&tables->first, scan->job, file);
    ck_window_open(&tables->second, scan->job, file);
    ck_window_open(&tables->third, scan->job, file);
    /* The paths are met in the order of the leaves, which is not that of the codes. */
    tables->first.ahead = tables->second.ahead = 1;
    TRY(check_paths(tables, 0, 0));
    tables->first.ahead = tables->second.ahead = tables->third.ahead;
    TRY(check_absent(tables) && check_first_rows(tables));
    ck_free(scan->job, tables);
    return job_ok(scan->job);
}
