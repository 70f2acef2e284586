#!/bin/bash
# Runs the manual's examples: in a console block, what follows a $ line is its output.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

needs dot gzip jq

for page in command-line inputs; do
    mkdir $page
    # shellcheck disable=SC2016
    sed -n '/^```console$/,/^```$/{/^```/!p}' "$top_srcdir/docs/$page.md" > shown
    [[ -s shown ]]
    while IFS= read -r line; do
        printf '$ %s\n' "$line"
        (cd $page && eval "$line") < /dev/null || fail "$line"
    done < <(sed -n 's/^\$ //p' shown) > actual
    diff shown actual
done
