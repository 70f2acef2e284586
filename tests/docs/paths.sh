#!/usr/bin/env bash
# Every path that the docs name exists, and every link leads to a file and to a heading in it.
set -euo pipefail
export LC_ALL=C
cd "${top_srcdir:?}"
status=0 named=0

complain() {
    echo "$page names $1, which does not exist" >&2
    status=1
}

# A source tarball has no .ci.
folders='lib|construct|cst|tools|tests|docs'
[ ! -d .ci ] || folders+='|\.ci'

# Paths from the top, which may hold * and {a,b}. NAME in capitals stands for any name.
check_paths() {
    local word path
    while read -r word; do
        word=$(sed -E 's/[.,]+$//; s/(NAME|TARGET|STEP)/*/g' <<<"$word")
        for path in $(set -f && eval "echo $word"); do
            compgen -G "$path" >/dev/null || complain "$path"
            named=$((named + 1))
        done
    done < <(sed 's/\\-/-/g; s/\\f[BIRP]//g' "$page" |
        grep -oP "(?<![\\w./\$-])($folders)/[\\w./*{},-]*" | sort -u)
}

# Source files that are named without their folder, or with the end of it.
check_file_names() {
    local name
    # shellcheck disable=SC2016 # these are Markdown's backquotes
    while read -r name; do
        [ -n "$(find ./{lib,construct,cst,tools,tests,docs,Makefile.am} -path "*/$name")" ] ||
            complain "$name"
    done < <(grep -oP '(?<=`)\w[\w/-]*\.(c|h|cpp|hpp|am|sh)(?=`)' "$page" | sort -u)
}

anchors() { sed -nE '/^#+ /{s/^#+ //; s/[^[:alnum:] _-]//g; s/ /-/g; p}' "$1" | tr '[:upper:]' '[:lower:]'; }

check_links() {
    local link file
    # shellcheck disable=SC2016 # Markdown's backquotes again
    while read -r link; do
        file=$(dirname "$page")/${link%%#*}
        [[ $link != '#'* ]] || file=$page
        if [ ! -e "$file" ] || { [[ $link = *'#'* ]] && ! grep -qxF -- "${link#*#}" <<<"$(anchors "$file")"; }; then
            complain "$link"
        fi
    done < <(sed '/^```/,/^```/d' "$page" | grep -oP '\]\(\K(?!\w+:)[^) ]+(?=\))')
}

for page in README.md docs/*.md docs/man/*; do
    check_paths
    [[ $page != *.md ]] || { check_file_names && check_links; }
done
[ "$named" -gt 0 ] || { echo 'no path was found in the docs' >&2 && exit 1; }
exit "$status"
