#!/usr/bin/env bash
# Unpacks Debian's packages for another architecture into FOLDER/root, and writes meson's cross
# file for them, FOLDER/cross.ini.
# Usage: arm-sysroot.sh FOLDER arm64|armhf PACKAGE...
set -euo pipefail
# shellcheck source=packaging/cross/private-apt.bash
source "$(dirname "$0")/private-apt.bash"

mkdir -p "$1"
work=$(realpath "$1") architecture=$2
shift 2
case $architecture in
arm64) host=aarch64-linux-gnu family=aarch64 ;;
armhf) host=arm-linux-gnueabihf family=arm ;;
*) echo "The architecture is arm64 or armhf, not '$architecture'" >&2 && exit 2 ;;
esac
root=$work/root
grep -qsxF "$*" "$work/unpacked" && exit

echo "Fetching libraries for $architecture" >&2
private_apt "$work/apt" deb "$architecture" install -y --download-only --no-install-recommends "$@"
mkdir -p "$root/usr/lib"
ln -sfn usr/lib "$root/lib"
for package in "$work"/apt/archives/*.deb; do
    # The C library is the cross compiler's own.
    [[ ${package##*/} == libc6* ]] ||
        dpkg-deb --fsys-tarfile "$package" | tar -x --keep-directory-symlink -C "$root"
done
find "$root" -type l -lname '/*' -printf '%l\0%p\0' |
    while IFS= read -r -d '' target && IFS= read -r -d '' link; do
        ln -sfn "$root$target" "$link"
    done

cat >"$work/cross.ini" <<INI
[binaries]
c = '$host-gcc'
ar = '$host-ar'
strip = '$host-strip'
pkgconfig = 'pkg-config'
[properties]
sys_root = '$root'
pkg_config_libdir = ['$root/usr/lib/$host/pkgconfig', '$root/usr/share/pkgconfig']
[built-in options]
c_args = ['-isystem', '$root/usr/include', '-isystem', '$root/usr/include/$host']
c_link_args = ['-L$root/usr/lib/$host', '-Wl,--allow-shlib-undefined']
[host_machine]
system = 'linux'
cpu_family = '$family'
cpu = '$family'
endian = 'little'
INI
echo "$*" >>"$work/unpacked"
