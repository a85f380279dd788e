# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash disable=SC2034
# Installing and building, for run-demo, run-tests and .ci/run. They source this from the top of the checkout.

build_packages=(gcc libc6-dev meson ninja-build pkg-config libglib2.0-dev libgstreamer1.0-dev
    libgstreamer-plugins-base1.0-dev libportal-dev)
# For crisp266websink, and the decoder that it serves.
build_packages+=(libsoup-3.0-dev glib-networking clang lld llvm wasi-libc libclang-rt-dev-wasm32)
demo_packages=(gstreamer1.0-{tools,plugins-base,plugins-good,x} xvfb xterm xfonts-base)

# Installs those of the named packages that are missing, and says so.
install_missing() {
    local package missing=() as_root=()

    if ! command -v apt-get >/dev/null; then
        echo "This system has no apt-get, so nothing is installed. On Debian these packages are needed: $*"
        return
    fi
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    echo "Installing missing packages with apt-get: ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# usage: configure FOLDER [MESON OPTION...]
configure() {
    [[ -f $1/build.ninja ]] || meson setup "$@"
}
