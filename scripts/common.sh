# Shared by the scripts beside it.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/bevy_veneer
# One build of Bevy serves every checkout.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$CACHE/target}

# Bevy asks for a newer Rust than it needs, and only a flag makes Cargo accept an older one. The variable passes the
# answer on to the scripts that this one starts, so that it is said once.
if [ -z "${VENEER_CARGO_FLAG+set}" ]; then
    export VENEER_CARGO_FLAG=
    asked=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$ROOT/Cargo.toml")
    installed=$(rustc --version 2>/dev/null | cut -d ' ' -f 2) || true
    if [ -n "$installed" ] && ! printf '%s\n' "$asked" "$installed" | sort --version-sort --check=quiet; then
        VENEER_CARGO_FLAG=--ignore-rust-version
        echo "Bevy asks for Rust $asked and this is $installed, so Cargo gets $VENEER_CARGO_FLAG." >&2
    fi
fi

cargo() {
    case $1 in
    bench | build | check | clippy | doc | run | test) command cargo "$1" $VENEER_CARGO_FLAG "${@:2}" ;;
    *) command cargo "$@" ;;
    esac
}

# Vulkan and a software driver for it, what a window needs under X11, and what the demo's sound and gamepads are built
# against.
SYSTEM_PACKAGES=(libvulkan1 mesa-vulkan-drivers libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1
    pkg-config libasound2-dev libudev-dev)

# On Debian and Ubuntu, installs those of the named packages that are missing. In a terminal it asks before it uses
# sudo, and goes on without them if the answer is no.
install_missing() {
    command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || return 0
    local package answer missing=() as_root=(env)
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0

    echo "About to install with apt-get: ${missing[*]}" >&2
    if [ "$(id -u)" != 0 ]; then
        as_root=(sudo env)
        if [ -t 0 ]; then
            printf 'That needs sudo. Go ahead? [y/N] ' >&2
            read -r answer || true
            [[ $answer == [yY]* ]] || { echo "Going on without them." >&2 && return 0; }
        fi
    fi
    "${as_root[@]}" apt-get update -qq >&2 || true
    "${as_root[@]}" DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}" >/dev/null
}

# built KIND NAME [CARGO FLAGS]: builds a --bin, --example, --test or --bench, and prints its path.
built() {
    cargo build --locked --manifest-path "$ROOT/Cargo.toml" --message-format json-render-diagnostics "$@" |
        sed -n 's/.*"executable":"\([^"]*\)".*/\1/p' | tail -n 1
}

# Mesa complains on every start without one.
export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-${TMPDIR:-/tmp}}

# With backtraces on, the renderer captures backtraces as it runs, which is slow.
export RUST_BACKTRACE=${RUST_BACKTRACE:-0}

# install_from_conda_forge FOLDER PACKAGE: it fails where there is no micromamba.
install_from_conda_forge() {
    command -v micromamba >/dev/null || return 1
    echo "About to install $2 from conda-forge, in $1" >&2
    micromamba create --quiet --yes --prefix "$1" --override-channels --channel conda-forge "$2" >&2
}

# Makes sure that Rust has the standard library for a target.
install_rust_target() {
    [ ! -d "$(rustc --print target-libdir --target "$1")" ] || return 0
    echo "About to install Rust's standard library for $1, with rustup" >&2
    rustup target add "$1"
}

# Installs the packages of tests/web outside the checkout, and points Node at them. It fails where there is no npm.
use_node_packages() {
    command -v npm >/dev/null || install_missing nodejs npm || return 1
    export NODE_PATH=$CACHE/node/node_modules
    ! cmp --silent "$ROOT/tests/web/package.json" "$CACHE/node/installed.json" || return 0
    echo "About to install the packages of tests/web/package.json from npm, in $CACHE/node" >&2
    mkdir -p "$CACHE/node"
    cp "$ROOT/tests/web/package.json" "$CACHE/node"
    (cd "$CACHE/node" && npm install --no-audit --no-fund --loglevel error >&2 && cp package.json installed.json)
}

# Points Vulkan at a current lavapipe, which has bindless textures as GPUs do. A driver that the user has chosen, or a
# GPU, is left alone. It fails if there is no such lavapipe and micromamba cannot install one.
use_current_mesa() {
    [ -z "${VK_ICD_FILENAMES:-}${VK_DRIVER_FILES:-}" ] && [ "$(uname)" = Linux ] || return 0
    # NVIDIA's driver in a container, and Windows' under WSL, have no render node.
    ! compgen -G '/dev/dri/renderD*' >/dev/null && [ ! -e /dev/nvidiactl ] && [ ! -e /dev/dxg ] || return 0
    local prefix=$CACHE/mesa
    local manifest=$prefix/share/vulkan/icd.d/lvp_icd.$(uname -m).json
    [ -f "$manifest" ] || install_from_conda_forge "$prefix" 'mesa-lavapipe>=26' || true
    [ -f "$manifest" ] && export VK_ICD_FILENAMES=$manifest
}

# step NAME COMMAND...: runs the command and says how long it took.
step() {
    local name=$1 start=$SECONDS status=0
    shift
    "$@" || status=$?
    printf '==> %s: %s in %dm %02ds\n' "$name" "$([ $status = 0 ] && echo passed || echo FAILED)" \
        $(((SECONDS - start) / 60)) $(((SECONDS - start) % 60))
    return $status
}
