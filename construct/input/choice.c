/* One format for all files of a source, by their names. */
#include "construct/input/detect.h"
#include "construct/input/listing.h"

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

static bool drop_companions(struct job *job, bool warn, struct listing *listing)
{
    size_t kept = 0;
    for (size_t i = 0; i < listing->count; i++) {
        const char *path = listed_path(listing, i);
        if (!ck_named_companion(path))
            listing->files[kept++] = listing->files[i];
        else if (warn)
            TRY(ck_report(job, CSTKIT_EVENT_NOTE, "skipping %s: by its name it holds no documents",
                          path));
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
