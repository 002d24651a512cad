# Sourced after common.sh: compilers and libraries other than the machine's own. They stay under build/.

# What docs/install.md asks of conda-forge. With no bound on spdlog, the solver prefers one from 2022.
conda_packages=(gxx cmake ninja pkg-config cli11 eigen expat fmt hdf5 libboost-devel libhwy libsndfile libutf8proc libzip
  mpg123 nlohmann_json 'spdlog>=1.15' tbb-devel xxhash zlib)

# conda_environment FOLDER PACKAGE...: from conda-forge. It is made again if the packages asked for change.
conda_environment() {
  local folder=$1
  shift
  [[ $(cat "$folder/asked-for" 2>/dev/null) == "$*" ]] && return 0
  if ! command -v micromamba >/dev/null; then
    echo "error: this step takes its compiler from conda-forge, and micromamba is not on the PATH; install it." >&2
    exit 1
  fi
  rm -rf "$folder"
  quietly "Installing from conda-forge: $*" \
    micromamba create -q -y -r "$root/build/conda" -p "$folder" --override-channels -c conda-forge "$@"
  echo "$*" >"$folder/asked-for"
}

# The machine's own Debian mirrors, as lines of sources.list. The argument is deb or deb-src.
debian_mirrors() {
  apt-get indextargets --format "$1"' [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $(REPO_URI) $(RELEASE) main' \
    'Origin: Debian' | sort -u | grep . ||
    { echo "error: apt knows no Debian mirror; this step needs Debian, and 'apt-get update' to have run" >&2; return 1; }
}

# debian_source NAME: unpacks that source package, with Debian's patches, as build/sources/NAME.
debian_source() {
  local sources=$root/build/sources
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$sources/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$sources/lists" -o "Dir::Cache=$sources/cache")
  [[ -d $sources/$1 ]] && return 0
  rm -rf "$sources/download"
  mkdir -p "$sources"/{lists/partial,cache,download}
  debian_mirrors deb-src >"$sources/sources.list" || return 1
  # Debian 12's HDF5 crashes on some damaged files, so that of Debian 13 is taken.
  [[ $1 != hdf5 ]] || sed -i 's/ bookworm/ trixie/' "$sources/sources.list"
  "${apt[@]}" update && (cd "$sources/download" && "${apt[@]}" source "$1" && mv ./*/ "$sources/$1")
}

# The CMake options that leave only the part of each library that bayesjd calls.
declare -A library_options=(
  [expat]="EXPAT_SHARED_LIBS=OFF EXPAT_BUILD_TOOLS=OFF EXPAT_BUILD_EXAMPLES=OFF EXPAT_BUILD_TESTS=OFF EXPAT_BUILD_DOCS=OFF"
  [fmtlib]="FMT_DOC=OFF FMT_TEST=OFF"
  [hdf5]="HDF5_ENABLE_Z_LIB_SUPPORT=ON HDF5_BUILD_HL_LIB=OFF HDF5_BUILD_CPP_LIB=OFF HDF5_BUILD_TOOLS=OFF
    HDF5_BUILD_UTILS=OFF HDF5_BUILD_EXAMPLES=OFF HDF5_ENABLE_EMBEDDED_LIBINFO=OFF HDF5_DISABLE_COMPILER_WARNINGS=ON
    HDF5_ENABLE_NONSTANDARD_FEATURES=OFF"
  [highway]="HWY_ENABLE_CONTRIB=OFF HWY_ENABLE_EXAMPLES=OFF HWY_ENABLE_TESTS=OFF"
  [libzip]="ENABLE_COMMONCRYPTO=OFF ENABLE_GNUTLS=OFF ENABLE_MBEDTLS=OFF ENABLE_OPENSSL=OFF ENABLE_BZIP2=OFF
    ENABLE_LZMA=OFF ENABLE_ZSTD=OFF BUILD_TOOLS=OFF BUILD_REGRESS=OFF BUILD_EXAMPLES=OFF BUILD_DOC=OFF"
  [onetbb]="TBB_TEST=OFF TBB_STRICT=OFF TBBMALLOC_BUILD=OFF TBB_DISABLE_HWLOC_AUTOMATIC_SEARCH=ON"
  [spdlog]="SPDLOG_FMT_EXTERNAL=ON SPDLOG_BUILD_EXAMPLE=OFF SPDLOG_BUILD_TESTS=OFF"
)

# Runs in the subshell of `quietly`, where a failure does not end the script by itself.
build_library() {
  local prefix=$1 name=$2 source=$root/build/sources/$2 folder=$1/building/$2 options
  read -r -d '' -a options <<<"${library_options[$name]}" || true
  debian_source "$name" && mkdir -p "$folder" || return 1
  case $name in
    expat) # Debian's patches compare this macro with 1, but the CMake build leaves it empty.
      source+=/expat
      sed -i 's/^#cmakedefine XML_DTD$/& 1/' "$source/expat_config.h.cmake" ;;
    hdf5) # A static build would not name its own library to pkg-config.
      sed -i 's/^Libs: .*/Libs: -L${libdir} -lhdf5/' "$source/config/libhdf5.pc.in" ;;
    highway) # We call only headers of contrib, whose library takes long to compile.
      mkdir -p "$prefix/include/hwy" && cp -r "$source/hwy/contrib" "$prefix/include/hwy" ;;
  esac
  cd "$folder" || return 1 # HDF5's probes write to the current folder
  cmake "$source" -G Ninja -DCMAKE_BUILD_TYPE=Release -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_INSTALL_LIBDIR=lib \
    -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DBUILD_SHARED_LIBS=OFF -DBUILD_TESTING=OFF "${options[@]/#/-D}" &&
    ninja -j "$processors" install
}

# static_libraries PREFIX NAME...: builds Debian's source packages with the compilers in $CC and $CXX, each once.
static_libraries() {
  local prefix=$1 name
  install_packages dpkg-dev
  for name in "${@:2}"; do
    [[ $(cat "$prefix/building/$name.done" 2>/dev/null) == "${library_options[$name]}" ]] && continue
    rm -rf "$prefix/building/$name"
    quietly "Compiling $name from Debian's source" build_library "$prefix" "$name"
    echo "${library_options[$name]}" >"$prefix/building/$name.done"
  done
}

# link_headers FOLDER PACKAGE...: links the headers of these Debian packages there. Another compiler can then have
# them without the C library's, which also lie in /usr/include.
link_headers() {
  mkdir -p "$1"
  dpkg -L "${@:2}" | grep -E '^/usr/include/([^/]+-linux-gnu/)?[^/]+$' | grep -v -e '-linux-gnu$' | xargs ln -sfn -t "$1"
}

# libboost-dev only depends on the package that has the headers.
boost_package() {
  dpkg-query -S /usr/include/boost/version.hpp | cut -d: -f1
}
