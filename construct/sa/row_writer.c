#include "construct/sa/row_writer.h"

#define BUFFER_ROWS 65536u

bool ck_appender_begin(struct job *job, const struct rows_out *out, struct appender *appender)
{
    *appender = (struct appender){.job = job, .out = out, .capacity = block_rows(job, BUFFER_ROWS)};
    /* With room for the rows' BWT symbols. */
    appender->positions = ck_alloc(job, appender->capacity, sizeof(uint64_t) + sizeof(uint32_t));
    return appender->positions != NULL;
}

bool ck_append_rows(struct appender *appender, const uint64_t *positions, size_t count)
{
    const uint64_t length = appender->out->sa.length;
    if (count > length - appender->written - appender->held)
        return ck_fail(appender->job, CSTKIT_ERR_DAMAGED,
                       "the sorted ranges hold more suffixes than the text");
    while (count > 0) {
        const size_t part = min64(count, appender->capacity - appender->held);
        memcpy(appender->positions + appender->held, positions, part * sizeof *positions);
        appender->held += part;
        positions += part;
        count -= part;
        if (appender->held < min64(appender->capacity, length - appender->written))
            break;
        TRY(ck_write_rows(appender->job, appender->out, appender->written, appender->held,
                          appender->positions, appender->positions + appender->capacity));
        appender->written += appender->held;
        appender->held = 0;
    }
    return true;
}
