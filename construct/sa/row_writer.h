/* Writes rows in order, any number at a time. The last one flushes. */
#ifndef CK_APPENDER_H
#define CK_APPENDER_H

#include "construct/bwt.h"

struct appender {
    struct job *job;
    const struct rows_out *out;
    uint64_t written;
    size_t held, capacity;
    uint64_t *positions;
};

bool ck_appender_begin(struct job *job, const struct rows_out *out, struct appender *appender);
bool ck_append_rows(struct appender *appender, const uint64_t *positions, size_t count);

#endif
