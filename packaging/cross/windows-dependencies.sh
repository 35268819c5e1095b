#!/usr/bin/env bash
# Builds what advstream needs on Windows from Debian's source packages, into FOLDER/prefix.
# Those under the LGPL become DLLs, so that users can replace them. The rest is linked in.
# Usage: windows-dependencies.sh FOLDER [NAME...]
set -euo pipefail
# shellcheck source=packaging/cross/private-apt.bash
source "$(dirname "$0")/private-apt.bash"

mkdir -p "$1"
work=$(realpath "$1") prefix=$(realpath "$1")/prefix host=x86_64-w64-mingw32
jobs=${JOBS:-$(nproc)}
shift

# small_library PKG-CONFIG-NAME LIBRARY COMPILER-ARGUMENT...: for those that are a few C files.
small_library() {
    local name=$1 library=$2
    shift 2
    "$host-gcc" -O2 -w -c "$@"
    "$host-ar" rcs "$prefix/lib/lib$library.a" ./*.o
    describe "$name" "$(dpkg-parsechangelog -S Version | sed 's/-[^-]*$//')" "-L$prefix/lib -l$library"
}

# describe PKG-CONFIG-NAME VERSION LINKER-ARGUMENTS
describe() {
    printf 'Name: %s\nDescription:\nVersion: %s\nLibs: %s\nCflags: -I%s\n' \
        "$1" "$2" "$3" "$prefix/include" >"$prefix/lib/pkgconfig/$1.pc"
}

build_libdeflate() {
    small_library libdeflate deflate -I. lib/*.c lib/x86/*.c
    cp libdeflate.h "$prefix/include"
}

build_lz4() {
    small_library liblz4 lz4 lib/lz4.c
    cp lib/lz4.h "$prefix/include"
}

build_expat() {
    printf '#define %s\n' 'BYTEORDER 1234' 'XML_NS 1' 'XML_DTD 1' 'XML_GE 1' 'XML_CONTEXT_BYTES 1024' \
        >expat/lib/expat_config.h
    small_library expat expat -Iexpat/lib expat/lib/xml{parse,role,tok}.c
    cp expat/lib/expat{,_external}.h "$prefix/include"
}

build_jansson() {
    sed -e 's/@json_inline@/inline/' -e 's/@json_have_[a-z_]*@/1/' src/jansson_config.h.in \
        >src/jansson_config.h
    printf '#define HAVE_%s 1\n' STDINT_H UNISTD_H ATOMIC_BUILTINS >src/jansson_private_config.h
    small_library jansson jansson -Isrc -DHAVE_CONFIG_H src/*.c
    cp src/jansson{,_config}.h "$prefix/include"
}

build_libsndfile() {
    cmake -B build -G Ninja -DCMAKE_SYSTEM_NAME=Windows "-DCMAKE_C_COMPILER=$host-gcc" \
        "-DCMAKE_CXX_COMPILER=$host-gcc" -DCMAKE_CXX_COMPILER_FORCED=ON \
        "-DCMAKE_RC_COMPILER=$host-windres" "-DCMAKE_INSTALL_PREFIX=$prefix" -DCMAKE_C_FLAGS='-O1 -w' \
        -DBUILD_SHARED_LIBS=ON -DBUILD_{PROGRAMS,EXAMPLES,TESTING}=OFF \
        -DENABLE_{EXTERNAL_LIBS,MPEG,CPACK}=OFF -DCMAKE_FIND_ROOT_PATH="$prefix" \
        -DCMAKE_FIND_ROOT_PATH_MODE_{LIBRARY,INCLUDE,PACKAGE}=ONLY
    ninja -C build -j "$jobs" install
}

build_ffmpeg() {
    local images=bmp,pam,pgm,png,ppm,tiff sound=aac,ac3,eac3,flac,mp3,truehd
    ./configure "--prefix=$prefix" --target-os=mingw32 --arch=x86_64 "--cross-prefix=$host-" \
        --enable-shared --disable-{static,debug,doc,programs,network,autodetect,everything,asm} \
        --disable-{avdevice,avfilter,postproc,swresample} --enable-{w32threads,zlib} \
        --optflags=-O1 --extra-cflags=-w --extra-ldflags=-static-libgcc \
        --enable-protocol=file,pipe --enable-muxer=matroska,nut \
        --enable-encoder=bmp,ffv1,ppm,rawvideo,tiff \
        "--enable-decoder=$images,$sound,dca,dsd_*,ffv1,mjpeg,mp2,pcm_[fsu][0-9]*,rawvideo,v210" \
        --enable-parser=aac,ac3,bmp,dca,flac,mjpeg,mlp,mpegaudio,png,pnm \
        "--enable-demuxer=$sound,avi,dsf,dts,iff,image2,image_jpeg_pipe" \
        --enable-demuxer=image_{bmp,pam,pgm,png,ppm,tiff}_pipe \
        --enable-demuxer=matroska,nut,wav,yuv4mpegpipe
    make -j "$jobs" install-libs install-headers
}

mkdir -p "$prefix"/{bin,include,lib/pkgconfig,licences} "$work/sources"
describe zlib 1 "-L/usr/$host/lib -lz"
cat >"$work/cross.ini" <<INI
[binaries]
c = '$host-gcc'
ar = '$host-ar'
strip = '$host-strip'
windres = '$host-windres'
pkgconfig = 'pkg-config'
[properties]
needs_exe_wrapper = true
pkg_config_libdir = '$prefix/lib/pkgconfig'
[host_machine]
system = 'windows'
cpu_family = 'x86_64'
cpu = 'x86_64'
endian = 'little'
INI
(($#)) || set -- ffmpeg libsndfile libdeflate lz4 expat jansson
for name in "$@"; do
    # A library is built again only when its recipe has changed.
    recipe=$(declare -f "build_$name" | cksum) folder=$work/sources/$name
    [[ -f $folder.built && $(<"$folder.built") == "$recipe" ]] && continue
    echo "Building $name for Windows" >&2
    rm -rf "$folder"
    mkdir "$folder"
    trap 'tail -n 30 "$folder.log" >&2' EXIT
    (
        cd "$folder"
        private_apt "$work/apt" deb-src amd64 source --download-only "$name" || {
            # A mirror may list an update that it has not got yet.
            echo "Taking $name without its security updates" >&3
            rm -f ./*
            private_apt "$work/apt" deb-src amd64 source --download-only "$name/$debian_release"
        }
        dpkg-source -x ./*.dsc tree
        cd tree
        "build_$name"
        mkdir -p "$prefix/licences/$name"
        cp debian/copyright "$prefix/licences/$name/copyright.txt"
        dpkg-parsechangelog -S Version >"$prefix/licences/$name/debian-source-version.txt"
    ) 3>&2 >"$folder.log" 2>&1
    trap - EXIT
    echo "$recipe" >"$folder.built"
done
