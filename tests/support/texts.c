#include "tests/support/texts.h"

#include <string.h>

#define KINDS 9u

static void runs_text(uint64_t *state, uint8_t *text, size_t length)
{
    for (size_t at = 0; at < length;) {
        const uint8_t symbol = (uint8_t)(253 + random_below(state, 3));
        for (size_t left = 1 + random_below(state, 150); left > 0 && at < length; left--)
            text[at++] = symbol;
    }
}

struct sample sample_text(unsigned number)
{
    static const size_t lengths[] = {2,   3,   7,   15,  16,  17,  62,  63,  64,  65,  126,  127,
                                     128, 190, 191, 192, 254, 255, 256, 257, 511, 512, 1023, 1500};
    static const char *const kinds[KINDS] = {"unary",       "binary",   "four symbols",
                                             "255 symbols", "periodic", "Fibonacci",
                                             "repetitive",  "runs",     "rising"};
    static const unsigned alphabets[] = {1, 2, 4, 255};
    uint64_t state = number;
    const unsigned kind = number < 2 ? 3 : (number - 2) % KINDS;
    const size_t length = number < 2 ? number : lengths[(number - 2) / KINDS];
    uint8_t *text = test_alloc(length, 1);
    random_text(&state, alphabets[kind % 4] + (kind == 4 ? 2 : 0), text, length);
    if (kind == 4) {
        for (size_t at = 2 + number % 7; at < length; at++)
            text[at] = text[at - 2 - number % 7];
    } else if (kind == 5) {
        fibonacci_text(text, length);
    } else if (kind == 6) {
        repetitive_text(&state, 20, 400, text, length);
    } else if (kind == 7) {
        runs_text(&state, text, length);
    } else if (kind == 8) {
        text[length - 1] = 2; /* every suffix but the last is smaller than the next */
    }
    return (struct sample){text, length, kinds[kind]};
}

struct sample threshold_text(unsigned m)
{
    uint64_t state = m;
    uint8_t *text = test_alloc(8 * ((size_t)m + 4), 1);
    size_t at = 0;
    for (size_t length = m - 1; length <= m + 2; length++) {
        /* Bytes that occur once fence each copy in. */
        const uint8_t fence = (uint8_t)(201 + 4 * (length + 1 - m));
        text[at] = fence;
        random_text(&state, 200, text + at + 1, length);
        text[at + length + 1] = fence + 1;
        text[at + length + 2] = fence + 2;
        memcpy(text + at + length + 3, text + at + 1, length);
        text[at + 2 * length + 3] = fence + 3;
        at += 2 * length + 4;
    }
    return (struct sample){text, at, "repeats around the threshold"};
}
