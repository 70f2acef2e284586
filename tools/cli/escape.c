#include "tools/cli/output.h"

#include <string.h>

void print_field(const char *text, size_t size)
{
    static const char special[] = "\t\n\r\\";
    for (size_t i = 0; i < size; i++) {
        unsigned char byte = (unsigned char)text[i];
        if (byte >= ' ' && byte != '\\' && byte != '"' && byte != 0x7f) {
            putchar_unlocked(byte);
            continue;
        }
        const char *found = memchr(special, byte, sizeof special - 1);
        if (found)
            printf("\\%c", "tnr\\"[found - special]);
        else
            printf("\\x%02x", byte);
    }
}

size_t utf8_size(const char *text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8)
        return 0;
    size_t size = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    uint32_t point = bytes[0] & (0x7fu >> size);
    for (size_t i = 1; i < size; i++) {
        if (bytes[i] >> 6 != 2)
            return 0;
        point = point << 6 | (bytes[i] & 0x3fu);
    }
    bool surrogate = point >= 0xd800 && point <= 0xdfff;
    return point >= least[size] && point <= 0x10ffff && !surrogate ? size : 0;
}

void print_json_string(FILE *file, const char *text)
{
    if (!text) {
        (void)fputs("null", file);
        return;
    }
    (void)fputc('"', file);
    while (*text) {
        unsigned char byte = (unsigned char)*text;
        size_t size = utf8_size(text);
        if (byte == '"' || byte == '\\')
            (void)fprintf(file, "\\%c", byte);
        else if (byte < ' ' || size == 0)
            (void)fprintf(file, "\\u%04x", byte);
        else
            (void)fwrite(text, 1, size, file);
        text += size > 0 ? size : 1;
    }
    (void)fputc('"', file);
}
