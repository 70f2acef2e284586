/* An array of text positions at 4 bytes each, or 5 where 4 are too few. */
#ifndef CK_POSITIONS_H
#define CK_POSITIONS_H

#include "lib/job/job.h"

struct positions {
    uint8_t *bytes;
    size_t size; /* of an entry */
};

/* For values up to `greatest`. */
INLINE size_t position_size(const struct job *job, uint64_t greatest)
{
    return job->wide || greatest > UINT32_MAX ? 5 : 4;
}

INLINE bool positions_allocate(struct job *job, uint64_t count, uint64_t greatest,
                               struct positions *array)
{
    array->size = position_size(job, greatest);
    array->bytes = ck_alloc(job, count, array->size);
    return array->bytes != NULL;
}

INLINE uint8_t *position_address(struct positions array, uint64_t index)
{
    return array.bytes + index * array.size;
}

INLINE uint64_t position_at(struct positions array, uint64_t index)
{
    const uint8_t *entry = position_address(array, index);
    uint32_t low;
    memcpy(&low, entry, sizeof low);
    return array.size == 4 ? low : low | (uint64_t)entry[4] << 32;
}

INLINE void set_position(struct positions array, uint64_t index, uint64_t value)
{
    uint8_t *entry = position_address(array, index);
    memcpy(entry, &value, 4);
    if (array.size == 5)
        entry[4] = (uint8_t)(value >> 32);
}

#endif
