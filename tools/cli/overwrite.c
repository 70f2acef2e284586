#include "tools/cli/overwrite.h"

#include "cst/api/guard.h"
#include "tools/cli/output.h"

#include <sys/stat.h>

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Standard output, a device and an earlier report are there to be written. */
static bool may_hold_input(const char *report)
{
    struct stat status;
    if (strcmp(report, "-") == 0 || starts_with(report, "/dev/") || stat(report, &status) != 0 ||
        !S_ISREG(status.st_mode))
        return false;
    char head[16] = "";
    FILE *file = fopen(report, "re");
    if (file) {
        head[fread(head, 1, sizeof head - 1, file)] = '\0';
        (void)fclose(file);
    }
    return !starts_with(head, "{\n  \"version\"") && !starts_with(head, "<svg");
}

int check_overwrites(const struct arguments *arguments)
{
    const char *index = arguments->text[OPTION_OUTPUT], *report = arguments->text[OPTION_REPORT];
    if (arguments->text[OPTION_FORCE])
        return EXIT_DONE;
    cstkit_error error;
    if (report && may_hold_input(report) &&
        ck_check_replaceable(report, false, arguments->operands, arguments->operand_count,
                             &error) == CSTKIT_ERR_ARGUMENT)
        return usage_error("--report %s would replace an index, or what looks like input; remove "
                           "it, or name another",
                           report);
    if (!index)
        return EXIT_DONE;
    return exit_status_of(
        ck_check_replaceable(index, true, arguments->operands, arguments->operand_count, &error),
        &error);
}
