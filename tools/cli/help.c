#include "tools/cli/options.h"
#include "tools/cli/output.h"

#include <string.h>

#define WIDTH 80
#define HELP_COLUMN 24

/* Goes on from `column`, wraps to `indent`, and ends the line. */
static void print_wrapped(const char *text, int column, int indent)
{
    while (*text) {
        int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length >= WIDTH) {
            putchar('\n');
            column = 0;
        }
        column += printf("%*s", column < indent ? indent - column : column > 0, "");
        column += printf("%.*s", length, text);
        text += length + (text[length] == ' ');
    }
    putchar('\n');
}

static void print_option(const struct option_spec *spec)
{
    int column = spec->letter ? printf("  -%c, ", spec->letter) : printf("  ");
    column += printf("--%s", spec->name);
    if (spec->value_name)
        column += printf(" %s", spec->value_name);
    print_wrapped(spec->help, column, HELP_COLUMN);
    if (spec->choices)
        print_wrapped(list_of(spec->choices).text, printf("%*sone of:", HELP_COLUMN, ""),
                      HELP_COLUMN);
}

void print_help(const struct command *command)
{
    printf("Usage: %s %s %s [OPTION...]\n\n%s.\n", voice.program, command->name, command->synopsis,
           command->summary);
    if (command->details)
        print_wrapped(command->details, 0, 0);
    const char *group = "";
    for (int id = 0; id < OPTION_COUNT; id++) {
        if (!takes_option(command, id))
            continue;
        if (strcmp(group, option_specs[id].group) != 0) {
            group = option_specs[id].group;
            printf("\n%s:\n", group);
        }
        print_option(&option_specs[id]);
    }
}
