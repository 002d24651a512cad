#include "bayesjd/data/formats/matlab/mat_hdf5.hpp"

#include <hdf5.h>

#include <algorithm>
#include <array>
#include <map>
#include <memory>

#include "bayesjd/core/platform/limits.hpp"

namespace bayesjd::internal {
namespace {

// Owns an HDF5 identifier of any kind, and closes it.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {
    if (id < 0) refuse_damaged_mat();
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }

  hid_t operator*() const { return id_; }

 private:
  hid_t id_;
};

using Object = std::shared_ptr<const Handle>;

struct Hdf5File {
  // References can form a cycle, so the number of objects opened is limited by the file's size.
  Object open(hid_t id) {
    auto object = std::make_shared<const Handle>(id);
    if (--objects_left < 0) refuse_damaged_mat("its cells contain one another");
    return object;
  }

  Object handle;
  Index objects_left;
};

bool has_attribute(const Handle& object, const char* name) {
  return H5Aexists(*object, name) > 0;
}

std::string matlab_class(const Handle& object) {
  if (!has_attribute(object, "MATLAB_class")) return "";
  const Handle attribute(H5Aopen(*object, "MATLAB_class", H5P_DEFAULT));
  const Handle type(H5Aget_type(*attribute));
  std::array<char, 64> name{};
  if (H5Tget_class(*type) != H5T_STRING || H5Tis_variable_str(*type) != 0 ||
      H5Aget_storage_size(*attribute) >= name.size() || H5Aread(*attribute, *type, name.data()) < 0)
    return "unknown";
  return name.data();
}

// MATLAB's axes are HDF5's in reverse.
std::vector<Index> dataset_shape(const Handle& dataset) {
  const Handle space(H5Dget_space(*dataset));
  std::array<hsize_t, H5S_MAX_RANK> extents{};
  const int rank = H5Sget_simple_extent_dims(*space, extents.data(), nullptr);
  if (rank < 0) refuse_damaged_mat();
  std::vector<Index> shape;
  for (int axis = rank - 1; axis >= 0; --axis)
    shape.push_back(static_cast<Index>(std::min<hsize_t>(extents[axis], hsize_t{1} << 62)));
  shape.resize(std::max(rank, 2), 1);
  return shape;
}

H5T_class_t element_class(const Handle& dataset) {
  return H5Tget_class(*Handle(H5Dget_type(*dataset)));
}

template <typename Element>
std::vector<Element> read_dataset(const Handle& dataset, hid_t type) {
  const Handle storage(H5Dget_create_plist(*dataset));
  if (H5Pget_external_count(*storage) != 0 || H5Pget_layout(*storage) == H5D_VIRTUAL)
    refuse_damaged_mat("its values lie in another file");
  std::vector<Element> values(static_cast<std::size_t>(check_value_count(dataset_shape(dataset))));
  if (!values.empty() && H5Dread(*dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0)
    refuse_damaged_mat();
  return values;
}

// MATLAB calls the two members of a complex number "real" and "imag".
std::vector<double> read_part(const Handle& dataset, bool imaginary) {
  const Handle stored(H5Dget_type(*dataset));
  if (H5Tget_class(*stored) != H5T_COMPOUND)
    return read_dataset<double>(dataset, H5T_NATIVE_DOUBLE);
  const char* name = imaginary ? "imag" : "real";
  const Handle member(H5Tcreate(H5T_COMPOUND, sizeof(double)));
  if (H5Tget_member_index(*stored, name) < 0 || H5Tinsert(*member, name, 0, H5T_NATIVE_DOUBLE) < 0)
    refuse_damaged_mat("its complex numbers lack the members real and imag");
  return read_dataset<double>(dataset, *member);
}

// Skips MATLAB's internal names, which start with #, and links that could lead out of the file.
std::vector<std::string> member_names(const Handle& group) {
  std::vector<std::string> names;
  const auto add = [](hid_t /*group*/, const char* name, const H5L_info_t* link,
                      void* list) noexcept {
    if (name[0] != '#' && link->type == H5L_TYPE_HARD)
      static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  if (H5Literate(*group, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names) < 0)
    refuse_damaged_mat();
  return names;
}

using File = std::shared_ptr<Hdf5File>;

MatValue describe_object(const File& file, const Object& object);

Object open_member(const File& file, const Handle& group, const std::string& name) {
  return file->open(H5Oopen(*group, name.c_str(), H5P_DEFAULT));
}

// A dataset of object references. It is read when the first reference is followed.
class References {
 public:
  explicit References(Object dataset) : dataset_(std::move(dataset)) {}

  MatValue follow(const File& file, Index element) {
    if (targets_.empty()) targets_ = read_dataset<hobj_ref_t>(*dataset_, H5T_STD_REF_OBJ);
    if (element >= std::ssize(targets_)) refuse_damaged_mat();
    return describe_object(
        file, file->open(H5Rdereference2(**dataset_, H5P_DEFAULT, H5R_OBJECT, &targets_[element])));
  }

 private:
  Object dataset_;
  std::vector<hobj_ref_t> targets_;
};

// A single struct stores its fields as members of the group. A struct array stores each field as a
// dataset of references that has no MATLAB class.
MatValue describe_group(const File& file, const Object& group) {
  MatValue value{.kind = MatValue::Kind::structs, .shape = {1, 1}, .fields = member_names(*group)};
  if (value.fields.empty()) return {};
  const Object first = open_member(file, *group, value.fields[0]);
  if (H5Iget_type(**first) != H5I_DATASET || element_class(*first) != H5T_REFERENCE ||
      !matlab_class(*first).empty()) {
    value.child = [file, group, fields = value.fields](Index /*only*/, std::size_t n) {
      return describe_object(file, open_member(file, *group, fields[n]));
    };
    return value;
  }
  value.shape = dataset_shape(*first);
  const auto columns = std::make_shared<std::map<std::size_t, References>>();
  value.child = [file, group, columns, fields = value.fields](Index element, std::size_t n) {
    if (!columns->contains(n)) columns->emplace(n, open_member(file, *group, fields[n]));
    return columns->at(n).follow(file, element);
  };
  return value;
}

MatValue describe_object(const File& file, const Object& object) {
  using Kind = MatValue::Kind;
  const std::string name = matlab_class(*object);
  if (H5Iget_type(**object) == H5I_GROUP)
    return name == "struct" ? describe_group(file, object) : MatValue();
  if (H5Iget_type(**object) != H5I_DATASET || has_attribute(*object, "MATLAB_empty") ||
      has_attribute(*object, "MATLAB_object_decode"))
    return {};
  MatValue value{.shape = dataset_shape(*object)};
  const H5T_class_t elements = element_class(*object);
  if (elements == H5T_REFERENCE) {
    value.kind = Kind::cells;
    value.child = [file, cells = std::make_shared<References>(object)](Index element,
                                                                       std::size_t /*field*/) {
      return cells->follow(file, element);
    };
  } else if (elements == H5T_INTEGER || elements == H5T_FLOAT || elements == H5T_COMPOUND) {
    value.kind = name == "char" ? Kind::characters : Kind::numbers;
    value.is_complex = elements == H5T_COMPOUND;
    value.load = [file, object](bool imaginary) { return read_part(*object, imaginary); };
  }
  return value;
}

}  // namespace

MatValue open_hdf5_mat(const Path& path) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_file_locking(*access, false, true);  // network file systems may have no locks
  const auto file = std::make_shared<Hdf5File>(
      Hdf5File{std::make_shared<const Handle>(H5Fopen(path.c_str(), H5F_ACC_RDONLY, *access)),
               20'000 + static_cast<Index>(std::filesystem::file_size(path) / 4)});
  return describe_group(file, open_member(file, *file->handle, "/"));
}

}  // namespace bayesjd::internal
