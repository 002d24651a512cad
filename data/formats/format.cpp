#include "bayesjd/data/formats/format.hpp"

#include <algorithm>
#include <array>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/gzip.hpp"
#include "bayesjd/data/formats/sound.hpp"
#include "bayesjd/data/formats/zip_archive.hpp"

namespace bayesjd::internal {
namespace {

using namespace std::string_view_literals;

struct Foreign {
  std::string_view name;
  std::string_view magic;
  std::string_view extensions;  // each followed by a space
  std::string_view cure;
};

// We do not advise an export to EDF, which would round MEG values to 0 and lose bad-channel marks.
constexpr std::string_view through_mne =
    "fit it in Python with MNE installed (pip install mne), as in bayesjd.fit(path, "
    "analysis=\"ica\", out=\"results\")";
constexpr std::string_view to_xlsx = "open it in Excel or LibreOffice, and save it as xlsx or CSV";
constexpr std::string_view unpack = "unpack it; only gzip is read as it is";

constexpr std::array foreign_formats = std::to_array<Foreign>({
    {"a FIF file", "\0\0\0\x64\0\0\0\x1f"sv, ".fif ", through_mne},
    {"an XDF file", "XDF:", ".xdf .xdfz ",
     "load it in Python with pyxdf.load_xdf(path), and save a stream's time_series with "
     "numpy.save"},
    {"an R data file (rds)", "X\n\0\0\0"sv, ".rds ",
     "convert it in R: write.csv(readRDS(path), \"data.csv\")"},
    {"an R workspace (RData)", "RDX", ".rda .rdata ",
     "load it in R, and save the table with write.csv"},
    {"an old Excel workbook (xls), or one with a password", "\xd0\xcf\x11\xe0", ".xls ", to_xlsx},
    {"a binary Excel workbook (xlsb)", "", ".xlsb ", to_xlsx},
    {"an OpenDocument spreadsheet (ods)", "", ".ods ", to_xlsx},
    {"an HDF5 file", "\x89HDF", ".h5 .hdf5 .nwb .nc ",
     "read the array in Python with h5py, and save it with numpy.save"},
    {"a Parquet file", "PAR1", ".parquet ",
     "convert it in Python: pandas.read_parquet(path).to_csv(\"data.csv\")"},
    {"a Feather file", "ARROW1", ".feather .arrow ",
     "convert it in Python: pandas.read_feather(path).to_csv(\"data.csv\")"},
    {"an SPSS file", "$FL2", ".sav .zsav ", "export it as CSV"},
    {"a Stata file", "<stata_dta>", ".dta ", "export it as CSV"},
    {"a SAS file", "", ".sas7bdat .xpt ", "export it as CSV"},
    {"a Python pickle", "", ".pkl .pickle .joblib .pt ",
     "load it in Python, and save the array with numpy.save"},
    {"a Neuroscan or ANT recording (cnt)", "", ".cnt ", through_mne},
    {"an EGI recording", "", ".mff ", through_mne},
    {"a SNIRF recording", "", ".snirf ", through_mne},
    {"a MEG recording", "", ".ds .sqd .con ", through_mne},
    {"a Curry, Nicolet or Persyst recording", "", ".cdt .cef .dap .dpa .rs3 .data .lay ",
     through_mne},
    {"an NIfTI image", "", ".nii ",
     "load it in Python with nibabel, and save a table of samples with numpy.save"},
    {"the samples of an EEGLAB set", "", ".fdt ", "give the .set file beside it"},
    {"the samples of a BrainVision or Nihon Kohden recording", "", ".eeg ",
     "give the .vhdr file beside it, or else the path to bayesjd.fit in Python, with MNE "
     "installed"},
    {"packed with bzip2", "BZh", ".bz2 ", unpack},
    {"packed with xz",
     "\xfd"
     "7zXZ",
     ".xz ", unpack},
    {"packed with Zstandard", "\x28\xb5\x2f\xfd", ".zst ", unpack},
    {"an archive", "7z\xbc\xaf", ".zip .tar .tgz .7z .rar ", unpack},
});

bool has_extension(const Path& name, std::string_view extensions) {
  const std::string extension = lower_case(name.extension().string());
  return !extension.empty() && extensions.find(extension + ' ') != std::string_view::npos;
}

// Text has no control characters other than white space and the zero bytes of UTF-16 and UTF-32.
bool looks_binary(std::string_view start) {
  if (start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff")) return false;
  return std::any_of(start.begin(), start.end(),
                     [](unsigned char byte) {
                       return byte > 0 && byte < ' ' &&
                              "\t\n\v\f\r\x1a"sv.find(static_cast<char>(byte)) ==
                                  std::string_view::npos;
                     }) ||
         start.find("\0\0\0\0\0\0\0"sv) != std::string_view::npos;
}

// Throws for a known but unsupported format. Only binary files count, as text can have any name.
void refuse_foreign(std::string_view start, const Path& name, bool binary) {
  for (const bool by_magic : {!has_extension(name, ".snirf "), false}) {  // SNIRF starts like HDF5
    for (const Foreign& format : foreign_formats) {
      const bool fits = by_magic ? !format.magic.empty() && start.starts_with(format.magic)
                                 : has_extension(name, format.extensions);
      if (fits && binary)
        refuse("is ", format.name, ", which the program does not read; ", format.cure);
    }
  }
}

Format format_of(std::string_view start, const Path& name) {
  const bool binary = looks_binary(start);
  if (start.starts_with(npy_magic)) return Format::npy;
  if (start.starts_with("MATLAB ") && (binary || has_extension(name, ".mat .set ")))
    return Format::mat;
  if (start.starts_with(gzip_magic)) return Format::gzip;
  if (start.starts_with("GDF ") && binary) return Format::gdf;
  if (start.starts_with("\xff"
                        "BIOSEMI"))
    return Format::edf;
  const std::string_view title = start.substr(0, start.find('\n'));
  if (title.find("Vision") != std::string_view::npos) {
    if (title.find("Marker File") != std::string_view::npos)
      refuse("is the markers of a BrainVision recording; give the .vhdr or .ahdr file beside it");
    if (title.find("Header File") != std::string_view::npos) return Format::brainvision;
  }
  // Files with these extensions are text with rows of numbers, but they are headers and not data.
  refuse_foreign(start, name, binary || has_extension(name, ".cef .dap .dpa .lay .rs3 "));
  if (start.starts_with("RIFF") || start.starts_with("RF64") || start.starts_with("fLaC"))
    return Format::sound;
  for (const auto& [extensions, format] :
       {std::pair(".npy ", Format::npy), std::pair(".npz ", Format::npz),
        std::pair(".mat ", Format::mat), std::pair(".edf .bdf ", Format::edf),
        std::pair(".gdf ", Format::gdf), std::pair(".vhdr .ahdr ", Format::brainvision),
        std::pair(".json ", Format::json), std::pair(".wav .aif .aiff .ogg ", Format::sound)}) {
    if (has_extension(name, extensions)) return format;
  }
  if (has_extension(name, ".rec ") && start.starts_with("0       ")) return Format::edf;
  if (binary && has_extension(name, ".set ")) return Format::mat;
  if (binary &&
      has_extension(name, ".aifc .au .snd .caf .w64 .flac .mp3 .oga .opus .voc .sph .nist "))
    return Format::sound;
  return Format::text;
}

Format archive_format(const Path& path, std::string_view start) {
  const std::vector<std::string> members = ZipArchive(path).members();
  const auto holds = [&](std::string_view end) {
    return std::any_of(members.begin(), members.end(),
                       [&](const std::string& member) { return member.ends_with(end); });
  };
  if (holds("workbook.xml")) return Format::xlsx;
  if (holds(".npy") || has_extension(path, ".npz ")) return Format::npz;
  if (holds(".rels") && has_extension(path, ".xlsx .xlsm .xltx ")) return Format::xlsx;
  refuse_foreign(start, path, true);
  refuse("is a zip archive, but no npz file and no xlsx workbook; unpack it");
}

constexpr std::size_t telling_bytes = 2048;

}  // namespace

Format find_format(const Path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) refuse_foreign("", path, true);
  const std::string start = read_start(path, telling_bytes);
  if (start.starts_with("PK\3\4")) return archive_format(path, start);
  const Format format = format_of(start, path);
  return format == Format::text && looks_binary(start) && is_sound(path) ? Format::sound : format;
}

Format find_inner_format(const Path& path) {
  const Format format = find_format(path);
  if (format != Format::gzip) return format;
  return find_unpacked_format(inflate_start(read_start(path, 1 << 18), telling_bytes), path.stem());
}

std::optional<Format> readable_format(const Path& path) {
  try {
    const Format format = find_inner_format(path);
    if (format != Format::text || find_format(path) == Format::gzip ||
        !looks_binary(read_start(path, telling_bytes)))
      return format;
  } catch (const InputError&) {
  }
  return {};
}

Format find_unpacked_format(std::string_view bytes, const Path& name) {
  const Format format = format_of(bytes.substr(0, telling_bytes), name);
  for (const Format readable :
       {Format::npy, Format::edf, Format::gdf, Format::json, Format::text}) {
    if (format == readable && !bytes.starts_with("PK\3\4")) return format;
  }
  refuse("holds a file that is not read while it is packed; unpack it with gunzip");
}

}  // namespace bayesjd::internal
