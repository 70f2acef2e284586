/* FASTA and FASTQ. */
#include "construct/input/formats.h"

#include <inttypes.h>

typedef uint8_t byte_vector __attribute__((vector_size(STREAM_SLACK)));

#define CASE_BIT 0x20

static bool is_blank(uint8_t byte)
{
    return byte == ' ' || byte == '\t' || byte == '\v' || byte == '\f';
}

/* Moves to the first byte of the line that is not blank, if it has one. */
static bool skip_blanks(struct lines *lines)
{
    for (;;) {
        while (lines->size > 0 && is_blank(lines->data[0]))
            skip_bytes(lines, 1);
        if (lines->size > 0 || lines->ends)
            return true;
        TRY(ck_lines_next(lines));
    }
}

/* Moves to the first character of the next line that has one, past what is left of this line. */
static bool next_filled_line(struct lines *lines)
{
    do {
        do
            TRY(ck_lines_next(lines));
        while (!lines->starts);
        skip_mark(lines);
        TRY(skip_blanks(lines));
    } while (lines->size == 0 && !lines->finished);
    return true;
}

static bool next_line_past_comments(struct lines *lines)
{
    do
        TRY(next_filled_line(lines));
    while (!lines->finished && lines->data[0] == ';');
    return true;
}

/* `lines` is at the '>' or '@'. */
static bool start_record(struct parser *parser, struct lines *lines)
{
    skip_bytes(lines, 1);
    TRY(skip_blanks(lines));
    size_t length = 0;
    for (;;) {
        size_t count = 0;
        while (count < lines->size && !is_blank(lines->data[count]))
            count++;
        if (length + count > MAX_NAME_LENGTH)
            return ck_lines_fail(lines, "the name is longer than the limit of %u bytes",
                                 MAX_NAME_LENGTH);
        if (memchr(lines->data, 0, count))
            return ck_lines_fail(lines, "the name has a zero byte");
        memcpy(parser->name + length, lines->data, count);
        length += count;
        if (count < lines->size || lines->ends)
            break;
        TRY(ck_lines_next(lines));
    }
    parser->name[length] = '\0';
    return start_document(parser, parser->name);
}

/* Copies the letters that `from` starts with, and returns their number. It reads and writes whole
 * vectors, so up to STREAM_SLACK bytes too many. */
static size_t copy_letters(const uint8_t *from, size_t size, uint8_t *to, uint8_t case_mask)
{
    for (size_t done = 0; done < size; done += sizeof(byte_vector)) {
        byte_vector bytes;
        memcpy(&bytes, from + done, sizeof bytes);
        byte_vector folded = bytes & case_mask;
        memcpy(to + done, &folded, sizeof folded);
        byte_vector other = (byte_vector)((bytes | CASE_BIT) - 'a' > 'z' - 'a');
        uint64_t halves[2];
        memcpy(halves, &other, sizeof halves);
        if (halves[0] | halves[1]) {
            unsigned bit = halves[0] ? lowest_one(halves[0]) : 64 + lowest_one(halves[1]);
            return min64(done + bit / 8, size);
        }
    }
    return size;
}

/* For a byte of a sequence that is neither a letter nor blank. */
static bool check_residue(struct parser *parser, const struct lines *lines, uint8_t byte)
{
    if (byte == '*' || byte == '-' || byte == '.')
        return true;
    if (byte == '>')
        return ck_lines_fail(lines, "'>' inside a sequence; is a line break missing before it?");
    if (byte < ' ' || byte > '~')
        return ck_lines_fail(lines, "the byte 0x%02x in a sequence is no printable ASCII", byte);
    if (parser->warned_of_residue)
        return true;
    parser->warned_of_residue = true;
    return ck_report(parser->job, CSTKIT_EVENT_WARNING,
                     "%s:%" PRIu64 ": '%c' is no usual residue; it and others like it are kept",
                     lines->stream->name, lines->number, byte);
}

/* Passes the rest of the line on, and adds the number of its residues to `length`. */
static bool take_residues(struct parser *parser, struct lines *lines, uint64_t *length)
{
    uint8_t case_mask = parser->job->options.flags & CSTKIT_KEEP_CASE ? 0xff : 0xff - CASE_BIT;
    for (;;) {
        size_t count = 0;
        while (lines->size > 0) {
            size_t letters =
                copy_letters(lines->data, lines->size, parser->symbols + count, case_mask);
            count += letters;
            skip_bytes(lines, letters);
            if (lines->size == 0)
                break;
            if (!is_blank(lines->data[0])) {
                TRY(check_residue(parser, lines, lines->data[0]));
                parser->symbols[count++] = lines->data[0];
            }
            skip_bytes(lines, 1);
        }
        *length += count;
        TRY(add_symbols(parser, parser->symbols, count));
        if (lines->ends)
            return true;
        TRY(ck_lines_next(lines));
    }
}

bool ck_parse_fasta(struct parser *parser, struct stream *stream)
{
    struct lines lines;
    ck_lines_begin(stream, &lines);
    TRY(next_line_past_comments(&lines));
    if (!lines.finished && lines.data[0] != '>')
        return ck_lines_fail(&lines, "sequence before the first '>' header; %s",
                             lines.data[0] == '@' ? "for FASTQ use --format fastq"
                                                  : "for plain text use --format raw");
    uint64_t split_header = 0;
    while (!lines.finished) {
        const uint64_t header = lines.number;
        TRY(start_record(parser, &lines) && next_line_past_comments(&lines));
        for (uint64_t length = 0; !lines.finished && lines.data[0] != '>';) {
            if (lines.follows_lone_cr && lines.number == header + 1 && split_header == 0)
                split_header = header;
            TRY(take_residues(parser, &lines, &length) && next_line_past_comments(&lines));
        }
        TRY(end_document(parser));
    }
    return ck_lines_warn_of_cr(&lines, split_header, "what follows it is taken as residues");
}

static bool count_qualities(struct lines *lines, uint64_t *count)
{
    for (;;) {
        uint64_t visible = 0;
        for (size_t i = 0; i < lines->size; i++)
            visible += lines->data[i] > ' ';
        *count += visible;
        if (lines->ends)
            return true;
        TRY(ck_lines_next(lines));
    }
}

/* A quality line may start with any character, so only their number tells where qualities end. */
static bool skip_qualities(struct parser *parser, struct lines *lines, uint64_t length)
{
    uint64_t count = 0;
    while (count < length) {
        TRY(next_filled_line(lines));
        if (lines->finished)
            return ck_lines_fail(
                lines, "record '%.80s' is cut off: it has %" PRIu64 " of %" PRIu64 " qualities",
                parser->name, count, length);
        TRY(count_qualities(lines, &count));
    }
    if (count > length)
        return ck_lines_fail(
            lines, "the qualities of record '%.80s' do not match its %" PRIu64 " residues",
            parser->name, length);
    return true;
}

static bool read_fastq_record(struct parser *parser, struct lines *lines)
{
    if (lines->data[0] != '@')
        return ck_lines_fail(lines, "expected a FASTQ header, which starts with '@'%s",
                             lines->data[0] == '>' ? "; for FASTA use --format fasta" : "");
    TRY(start_record(parser, lines));
    uint64_t length = 0;
    for (;;) {
        TRY(next_line_past_comments(lines));
        if (lines->finished || lines->data[0] == '@')
            return ck_lines_fail(lines, "record '%.80s' is cut off: it has no '+' line",
                                 parser->name);
        if (lines->data[0] == '+')
            return skip_qualities(parser, lines, length);
        TRY(take_residues(parser, lines, &length));
    }
}

bool ck_parse_fastq(struct parser *parser, struct stream *stream)
{
    struct lines lines;
    ck_lines_begin(stream, &lines);
    TRY(next_line_past_comments(&lines));
    while (!lines.finished)
        TRY(read_fastq_record(parser, &lines) && end_document(parser) &&
            next_line_past_comments(&lines));
    return true;
}
