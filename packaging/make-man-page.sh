#!/bin/sh
# Writes a tool's man page from its own help texts, so that the two cannot differ.
# Usage: make-man-page.sh TOOL SUMMARY
set -eu
tool=$1
name=$(basename "$tool")

# Section titles become headings; everything else keeps its layout.
as_roff() {
    echo .nf
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" -e 's/^\./\\\&./' \
        -e 's/^\([A-Z][a-z ]*\):$/.B "\1"/'
    echo .fi
}

printf '.TH %s 1 "" "%s"\n' "$(echo "$name" | tr '[:lower:]' '[:upper:]')" "$("$tool" --version)"
printf '.SH NAME\n%s \\- %s\n.SH DESCRIPTION\n' "$name" "$2"
"$tool" --help | as_roff
echo .SH COMMANDS
for command in $("$tool" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z][a-z0-9-]*\) .*/\1/p'); do
    echo ".SS $command"
    "$tool" "$command" --help | as_roff
done
cat <<'END'
.SH EXIT STATUS
0 when done, perhaps with warnings; 1 when the input or the device failed; 2 when the command
line is wrong.
.SH SEE ALSO
.BR advstream (1),
.BR advctl (1),
and the manual in share/doc/advstream.
END
