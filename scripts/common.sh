# Sourced by the other scripts: installs what is missing and builds. All output goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(cmake make ninja-build g++ libboost-dev libcli11-dev libeigen3-dev libfmt-dev libhwy-dev
  libpcg-cpp-dev libspdlog-dev libtbb-dev nlohmann-json3-dev
  pkgconf libexpat1-dev libhdf5-dev libmpg123-dev libsndfile1-dev libutf8proc-dev libxxhash-dev libzip-dev zlib1g-dev)
test_packages=(doctest-dev libvalijson-dev)
lint_packages=(git clang clang-format clang-tidy python3-dev python3-venv)

# install_packages NAME...: with apt, as root or through sudo. Without apt it does nothing, and
# `build` names the packages if one turns out to be missing.
install_packages() {
  command -v apt-get >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "error: packages are missing and there is no sudo; as root, run: apt-get install ${missing[*]}"
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq || echo "The package lists could not be updated; trying the old ones."
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" </dev/null
} >&2

# configure FOLDER CMAKE_ARGUMENT...: unless it is done already.
configure() {
  local folder=$1
  shift
  [[ -f $folder/build.ninja ]] && return 0
  cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING "$@" && return 0
  echo "error: the build could not be set up. It needs a C++20 compiler, CMake 3.22, Ninja and some"
  echo "libraries. Install your system's equivalents of these Debian packages:"
  echo "  ${build_packages[*]}"
  echo "and, for the tests: ${test_packages[*]}"
  exit 1
} >&2

# build FOLDER [TARGET]: silent when there is nothing to do.
build() {
  local folder=$1
  shift
  [[ $(ninja -C "$folder" -n "$@" 2>&1) == *"no work to do"* ]] && return 0
  flock "$folder" ninja -C "$folder" -j "$(nproc)" "$@"
} >&2

# Builds the program, and sets $program_folder. The tests' build serves if there is one.
build_program() {
  program_folder=$root/build/release
  if [[ ! -f $program_folder/build.ninja ]]; then
    program_folder=$root/build/program
    configure "$program_folder"
  fi
  build "$program_folder" bayesjd bayesjd_library
}

# python_tools NAME PIP_ARGUMENT...: a virtual environment under build/, whose bin folder becomes $tools.
python_tools() {
  tools=$root/build/python-$1/bin
  shift
  local python=python3
  command -v apt-get >/dev/null && python=/usr/bin/python3
  [[ -x $tools/pip ]] || "$python" -m venv "${tools%/bin}"
  "$tools/pip" install -q "$@"
} >&2
