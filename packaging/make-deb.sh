#!/usr/bin/env bash
# Packs a finished build into a Debian package beside it. Usage: make-deb.sh BUILD-FOLDER
set -euo pipefail
umask 022
folder=$(realpath "$1")
stage=$folder/debian/advstream
rm -rf "$folder/debian"
meson install -C "$folder" --quiet --strip --destdir "$stage"
cp "$stage/usr/share/doc/advstream/LICENSE" "$stage/usr/share/doc/advstream/copyright"
gzip -9n "$stage"/usr/share/man/man1/*.1

version=$(sed -n 's/^Version: //p' "$stage"/usr/lib/*/pkgconfig/advstream.pc)
architecture=$(dpkg --print-architecture)
mkdir "$stage/DEBIAN"
echo "libadvstream ${version%%.*} advstream (>= $version)" >"$stage/DEBIAN/shlibs"
echo 'activate-noawait ldconfig' >"$stage/DEBIAN/triggers"

# dpkg-shlibdeps wants a source package around it, and cannot see libraries loaded on first use.
printf 'Source: advstream\n\nPackage: advstream\nArchitecture: any\n' >"$folder/debian/control"
linked=$(cd "$folder" && dpkg-shlibdeps -O -xadvstream "$stage"/usr/bin/* \
    "$stage"/usr/lib/*/libadvstream.so.*.* "$stage"/usr/lib/*/gstreamer-1.0/*.so)
avformat=$(pkg-config --modversion libavformat)

cat >"$stage/DEBIAN/control" <<END
Package: advstream
Version: $version
Architecture: $architecture
Maintainer: The advstream authors
Installed-Size: $(du -ks "$stage/usr" | cut -f1)
Depends: ${linked#shlibs:Depends=}, libavformat${avformat%%.*}
Section: electronics
Priority: optional
Description: decode and control the ADV7619, ADV7612 and ADV7802
 Turns logic-analyzer, FPGA and simulator captures of their pins into pictures
 and sound, and sets the parts up over I2C. Holds the library and its headers,
 the advstream and advctl tools, and the GStreamer plugin.
END
dpkg-deb --root-owner-group --build "$stage" "$folder/advstream_${version}_$architecture.deb"
