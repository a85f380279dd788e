# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash disable=SC2034
# What the scripts here share. The environment can replace the parts of their pipelines:
#   SOURCE    where frames come from     (a screen cast on Wayland, else the X11 screen at 30 frames a second)
#   ENCODER   crisp266enc's properties   (its defaults)
#   SINK      where decoded frames go    (a window)
#   HOST      the other machine          (127.0.0.1)
#   LISTEN    the address to listen on   (127.0.0.1)
#   PORT      the first port used        (5004)
set -euo pipefail

read -ra encoder <<<"${ENCODER:-}"
read -ra sink <<<"${SINK:-videoconvert ! autovideosink}"
host=${HOST:-127.0.0.1}
listen=${LISTEN:-127.0.0.1}
port=${PORT:-5004}

# In a checkout, the plugin need not be installed.
: "${GST_PLUGIN_PATH:=$(dirname "${BASH_SOURCE[0]}")/../build/gst}"
export GST_PLUGIN_PATH

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

has_element() {
    gst-inspect-1.0 --exists --atleast-version=0.0 "$1"
}

need_element() {
    has_element "$1" || fail "GStreamer does not find $1; build the plugins, or set GST_PLUGIN_PATH"
}

# Compositors send a frame only when something changes. Repeats let the last one sharpen, and answer for keyframes.
cast=(crisp266castsrc pipewire::keepalive-time=100)

# Puts the pipewiresrc at the front of the source into a crisp266castsrc, which ends when the cast does.
wrap_pipewiresrc() {
    local index

    for ((index = 1; index < ${#source[@]}; index++)); do
        [[ ${source[index]} != '!' ]] || break
        [[ ${source[index]} == name=* ]] || source[index]=pipewire::${source[index]}
    done
    source=("${cast[@]}" portal=false "${source[@]:1}")
}

# Sets the array "source": to the node if one is named, else to SOURCE, else to the desktop's own screen.
# usage: choose_source [NODE [PIPEWIRESRC PROPERTY...]]
choose_source() {
    if (($# > 0)); then
        source=(pipewiresrc path="$1" "${@:2}")
    elif [[ -n ${SOURCE:-} ]]; then
        read -ra source <<<"$SOURCE"
    elif [[ -n ${WAYLAND_DISPLAY:-} ]]; then
        source=("${cast[@]}")
    else
        source=(ximagesrc use-damage=false ! 'video/x-raw,framerate=30/1')
    fi
    [[ ${source[0]} != pipewiresrc ]] || wrap_pipewiresrc
    if [[ ${source[0]} == crisp266castsrc ]]; then
        has_element pipewiresrc || fail "GStreamer has no pipewiresrc; install gstreamer1.0-pipewire"
        need_element crisp266castsrc
    fi
}

# Ctrl-C ends the stream in good order, so that files are complete.
launch() {
    need_element crisp266enc
    exec gst-launch-1.0 --quiet --eos-on-shutdown "$@"
}
