/* One format for all files of a source, by their names. */
#include "construct/input/detect.h"
#include "construct/input/listing.h"
#include "construct/input/unpack/unpack.h"
#include "lib/file.h"

struct survey {
    const char *first, *other; /* two files whose names disagree; `other` is NULL if none do */
    bool has_sequences;
    bool has_own_name; /* some file has an ending of the format that the options ask for */
};

static struct survey survey_names(const struct listing *listing, cstkit_format wanted)
{
    struct survey survey = {0};
    cstkit_format first = CSTKIT_FORMAT_RAW;
    for (size_t i = 0; i < listing->count; i++) {
        const char *path = listed_path(listing, i);
        if (ck_named_companion(path))
            continue;
        const cstkit_format format = ck_format_by_name(path);
        if (!survey.first) {
            survey.first = path;
            first = format;
        } else if (!survey.other && format != first) {
            survey.other = path;
        }
        survey.has_sequences |= is_sequences(format);
        survey.has_own_name |= format == wanted || (format_shift(format) && format_shift(wanted));
    }
    return survey;
}

/* A name alone is no reason to lose records: `reads.sa` may be FASTA, plain or compressed. */
static bool may_hold_records(struct job *job, const struct listing *listing, size_t index,
                             bool *holds)
{
    const uint64_t size = listing->files[index].size;
    *holds = size == UNKNOWN_SIZE;
    if (*holds || !is_sequences(listing->format))
        return true;
    uint8_t start[8 * KIB + STREAM_SLACK] = {0};
    const struct stream head = {.data = start, .size = min64(size, 8 * KIB)};
    const struct file *file = ck_file_open(job, listed_path(listing, index));
    TRY(file && ck_read(job, file, 0, start, head.size));
    ck_free(job, file);
    *holds = ck_codec_of(&head) || ck_format_by_content(&head) == listing->format;
    return true;
}

static bool drop_companions(struct job *job, bool warn, struct listing *listing)
{
    size_t kept = 0;
    bool told_of_git = false;
    for (size_t i = 0; i < listing->count; i++) {
        const char *path = listed_path(listing, i);
        const bool in_git = ck_in_git_folder(path);
        bool keep = !ck_named_companion(path);
        TRY(keep || in_git || may_hold_records(job, listing, i, &keep));
        if (keep) {
            listing->files[kept++] = listing->files[i];
        } else if (warn && !(in_git && told_of_git)) {
            TRY(ck_report(job, CSTKIT_EVENT_NOTE, "skipping %s%s", path,
                          in_git ? ", and Git's other files"
                                 : ": by its name it holds no documents"));
            told_of_git |= in_git;
        }
    }
    listing->count = kept;
    return true;
}

/* Any tree of files may have JSON Lines or NumPy files among the others, and is raw text then. */
static bool settle_disagreement(struct job *job, const struct survey *survey, bool warn)
{
    const char *first = ck_format_name(ck_format_by_name(survey->first));
    const char *other = ck_format_name(ck_format_by_name(survey->other));
    if (survey->has_sequences)
        return ck_fail(job, CSTKIT_ERR_INPUT,
                       "by their names %s is %s but %s is %s; choose one format with --format",
                       survey->first, first, survey->other, other);
    return !warn || ck_report(job, CSTKIT_EVENT_WARNING,
                              "by their names %s is %s but %s is %s, so all files are read as raw "
                              "bytes; give only files of one format, or use --format",
                              survey->first, first, survey->other, other);
}

bool ck_listing_choose_format(struct job *job, bool by_content, bool warn, struct listing *listing)
{
    const struct survey survey = survey_names(listing, job->options.format);
    listing->format = job->options.format;
    bool named = listing->format != CSTKIT_FORMAT_RAW && survey.has_own_name;
    if (listing->format == CSTKIT_FORMAT_AUTO) {
        TRY(!survey.other || by_content || settle_disagreement(job, &survey, warn));
        listing->format =
            survey.first && !survey.other ? ck_format_by_name(survey.first) : CSTKIT_FORMAT_RAW;
        named = listing->format != CSTKIT_FORMAT_RAW || survey.has_sequences;
    }
    return !named || drop_companions(job, warn, listing);
}
