#!/usr/bin/env bash
# Packs what "./run windows" has built in FOLDER.
# Usage: make-zip.sh FOLDER
set -euo pipefail
work=$(realpath "$1") host=x86_64-w64-mingw32
cd "$(dirname "$0")/../.."
name=advstream-$(sed -n "s/^  version: '\(.*\)',/\1/p" meson.build)-win64
top=$work/$name

rm -rf "$top" "$work"/advstream-*-win64.zip
mkdir -p "$top"/{bin,lib,licences}
cp "$work"/build/tools/{advstream,advctl}.exe "$work"/build/libstream/*.dll \
    "$work"/prefix/bin/*.dll "/usr/$host/lib/zlib1.dll" "$top/bin"
"$host-strip" "$top"/bin/*
cp "$work/build/libstream/libadvstream.dll.a" "$top/lib"
cp -r README.md LICENSE docs examples testvectors libstream/include "$top"
rm "$top"/{examples/meson.build,testvectors/make}

cp -r "$work"/prefix/licences/* "$top/licences"
for bundled in zlib:libz-mingw-w64 mingw-w64:mingw-w64-common libgcc:gcc-mingw-w64-base; do
    folder=$top/licences/${bundled%:*} package=${bundled#*:}
    mkdir "$folder"
    cp "/usr/share/doc/$package/copyright" "$folder/copyright.txt"
    dpkg-query -W -f '${source:Version}\n' "$package" >"$folder/debian-source-version.txt"
done
# Debian's copyright files refer to these by name.
for licence in LGPL-2.1 GPL-2 GPL-3 Apache-2.0; do
    cp "/usr/share/common-licenses/$licence" "$top/licences/$licence.txt"
done

cd "$work"
zip -qr "$name.zip" "$name"
rm -r "$name"
echo "The package is $1/$name.zip."
