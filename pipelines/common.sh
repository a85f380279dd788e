# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash disable=SC2034
# What the scripts here share. The environment can replace the parts of their pipelines:
#   SOURCE    where frames come from     (the X11 screen at 30 frames a second)
#   ENCODER   crisp266enc's properties   (its defaults)
#   SINK      where decoded frames go    (a window)
#   HOST      the other machine          (127.0.0.1)
#   LISTEN    the address to listen on   (127.0.0.1)
#   PORT      the first port used        (5004)
set -euo pipefail

read -ra source <<<"${SOURCE:-ximagesrc use-damage=false ! video/x-raw,framerate=30/1}"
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

# Ctrl-C ends the stream in good order, so that files are complete.
launch() {
    has_element crisp266enc || fail "GStreamer does not find the crisp266 plugin; build it, or set GST_PLUGIN_PATH"
    exec gst-launch-1.0 --quiet --eos-on-shutdown "$@"
}
