# Sourced by the other scripts: installs what is missing and builds. All output goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(cmake make ninja-build g++ libboost-dev libcli11-dev libeigen3-dev libfmt-dev libhwy-dev
  libpcg-cpp-dev libspdlog-dev libtbb-dev nlohmann-json3-dev
  pkgconf libexpat1-dev libhdf5-dev libmpg123-dev libsndfile1-dev libutf8proc-dev libxxhash-dev libzip-dev zlib1g-dev)
test_packages=(doctest-dev libvalijson-dev)
lint_packages=(git clang clang-format clang-tidy python3-dev python3-venv)
homebrew_packages=(cmake ninja pkgconf boost cli11 eigen fmt hdf5 highway libsndfile libzip mpg123 nlohmann-json spdlog
  tbb utf8proc xxhash)

# scripts/run and scripts/test must also work on macOS, which has Bash 3.2 and neither nproc nor flock.
processors=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)

# quietly NEWS COMMAND...: prints the news, and the command's own output only if it fails.
quietly() {
  local output
  echo "$1"
  shift
  output=$("$@" 2>&1 </dev/null) && return 0
  echo "$output"
  return 1
} >&2

# install_packages NAME...: with apt, as root or through sudo. Without apt it does nothing, and
# `configure` names the packages if one turns out to be missing.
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
  "${as_root[@]}" apt-get update -qq &>/dev/null || echo "The package lists could not be updated; trying the old ones."
  quietly "Installing with apt: ${missing[*]}" \
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}"
} >&2

name_packages() {
  if [[ $(uname) == Darwin ]]; then
    echo "error: the build could not be set up. It needs Xcode's command line tools and some libraries. Run:"
    echo "  xcode-select --install"
    echo "  brew install ${homebrew_packages[*]}"
    echo "  git clone https://github.com/imneme/pcg-cpp $(printf %q "$root/build/pcg-cpp")"
    echo "and, for the tests: brew install doctest valijson"
  else
    echo "error: the build could not be set up. It needs a C++20 compiler, CMake 3.22, Ninja and some"
    echo "libraries. Install your system's equivalents of these Debian packages:"
    echo "  ${build_packages[*]}"
    echo "and, for the tests: ${test_packages[*]}"
    echo "docs/install.md says how to get them from conda-forge, which needs no root."
  fi
}

# configure FOLDER CMAKE_ARGUMENT...: unless it is done already.
configure() {
  local folder=$1
  shift
  [[ -f $folder/build.ninja ]] && return 0
  quietly "Configuring ${folder#"$root"/}" cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING "$@" && return 0
  name_packages
  exit 1
} >&2

# summarise_ninja FOLDER: passes on what the compiler says, and turns Ninja's line for each step into a few lines.
summarise_ninja() {
  local line step='^\[([0-9]+)/([0-9]+)\] (Building)?' said=-1 quarters
  while IFS= read -r line; do
    if [[ ! $line =~ $step ]]; then
      [[ $line == "ninja: Entering"* || $line == "ninja: no work"* || $line == "-- "* ]] || echo "$line"
    elif [[ -n ${BASH_REMATCH[3]} ]]; then
      quarters=$((BASH_REMATCH[2] < 20 ? 0 : 4 * BASH_REMATCH[1] / BASH_REMATCH[2]))
      if ((said < 0)); then
        echo "Compiling ${1#"$root"/}. The first time, this takes a few minutes."
      elif ((quarters > said)); then
        echo "Compiling: ${BASH_REMATCH[1]} of ${BASH_REMATCH[2]} steps are done."
      fi
      said=$quarters
    fi
  done
}

# build FOLDER [TARGET...]: silent when there is nothing to do.
build() {
  local ninja=(ninja -j "$processors" -C "$@")
  command -v flock >/dev/null && ninja=(flock "$1" "${ninja[@]}")
  NINJA_STATUS='[%f/%t] ' "${ninja[@]}" | summarise_ninja "$1"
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
# $OTHER_PYTHON chooses another Python than the system's.
python_tools() {
  local python=python3
  command -v apt-get >/dev/null && python=/usr/bin/python3
  tools=$root/build/python-$1${OTHER_PYTHON:+-$("$OTHER_PYTHON" -V | cut -d' ' -f2)}/bin
  shift
  [[ -x $tools/pip ]] || "${OTHER_PYTHON:-$python}" -m venv "${tools%/bin}"
  "$tools/pip" install -q "$@"
} >&2

# Installs the wheel that suits the Python of $tools, from what scripts/package built.
install_wheel() {
  local folder=$root/build/dist
  [[ ! -d $folder/wheels ]] || folder+=/wheels
  "$tools/pip" install -q --force-reinstall --no-deps --no-index --find-links "$folder" bayesjd
} >&2
