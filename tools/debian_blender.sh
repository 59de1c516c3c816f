#!/usr/bin/env bash
# Runs Debian 13's Blender with these arguments, from a root of its own that is made on first use.
# Debian 12's Blender is too old for extensions.
set -euo pipefail
cache=${XDG_CACHE_HOME:-$HOME/.cache}/splinewalk
root=$cache/debian-13
checkout=$(cd "$(dirname "$0")/.." && pwd)

if [ "$(id -u)" != 0 ]; then
    echo "Setting up a Blender takes root. Run as root, or name your own with BLENDER=." >&2
    exit 1
fi

if [ ! -e "$root/installed.txt" ]; then
    echo "Setting up Blender in $root (1.3 GB)" >&2
    if ! command -v mmdebstrap >/dev/null; then
        apt-get update -qq >&2
        DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes mmdebstrap debian-archive-keyring >&2
    fi
    rm -rf --one-file-system "$root"
    mkdir -p "$cache"
    mmdebstrap --quiet --variant=apt \
        --include=blender,python3-numpy,python3-requests,xdotool \
        --include=libgl1,libgl1-mesa-dri,libglx-mesa0,libegl1,libegl-mesa0 trixie "$root" >&2
    ln -sf /proc/self/mounts "$root/etc/mtab"
    touch "$root/installed.txt"
fi

exec unshare --mount bash -euc '
    root=$1 cache=$2 checkout=$3
    shift 3
    for folder in /proc /dev /sys /tmp; do mount --rbind "$folder" "$root$folder"; done
    for folder in "$cache" "$checkout"; do
        mkdir -p "$root$folder"
        mount --bind "$folder" "$root$folder"
    done
    exec chroot "$root" env --chdir="$checkout" PATH=/usr/bin:/bin blender "$@"
' - "$root" "$cache" "$checkout" "$@"
