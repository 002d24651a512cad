#include "bayesjd/data/formats/matlab/mat_search.hpp"

#include <algorithm>
#include <charconv>
#include <span>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

using Steps = std::span<const std::string>;

// "data{2}.X" has the steps data, 2 and X.
std::vector<std::string> steps_of(std::string_view name) {
  constexpr std::string_view marks = ".{}() ";
  std::vector<std::string> steps;
  for (std::size_t start = name.find_first_not_of(marks); start != std::string_view::npos;) {
    const std::size_t end = name.find_first_of(marks, start);
    steps.emplace_back(name.substr(start, end - start));
    start = name.find_first_not_of(marks, end);
  }
  return steps;
}

// Returns the next step as an index from 1, or 0 if it is not a number.
Index next_index(Steps steps) {
  Index index = 0;
  if (!steps.empty()) std::from_chars(steps[0].data(), steps[0].data() + steps[0].size(), index);
  return std::max<Index>(index, 0);
}

// The position of the search in the tree of structs and cells.
struct MatPlace {
  std::string name;
  std::vector<MatValue> owners;
  std::string field;
  int cell_levels = 0;  // cell arrays entered without an index since the last struct
  bool is_gathered = false;
  int depth = 0;
};

// Whether the parts can form one array. They can if they are text, have one shape, or are matrices
// that share an axis. Vectors must share their axis of length 1.
bool fit_together(const std::vector<MatValue>& parts) {
  const auto all = [&](const auto& holds) {
    return std::all_of(parts.begin(), parts.end(), holds);
  };
  const auto share = [&](std::size_t axis) {
    return all([&](const MatValue& part) {
      return part.shape.size() == 2 && part.shape[axis] == parts[0].shape[axis] &&
             (part.shape[axis] == 1 || part.shape[1 - axis] > 1);
    });
  };
  return parts[0].kind == MatValue::Kind::characters || share(0) || share(1) ||
         all([&](const MatValue& part) { return part.shape == parts[0].shape; });
}

class MatSearch {
 public:
  void visit(std::vector<MatValue> values, MatPlace place, Steps steps);

  std::vector<MatArray> found;

 private:
  void visit_structs(const std::vector<MatValue>& structs, const MatPlace& place, Steps steps);
  void visit_elements(const std::vector<MatValue>& lists, MatPlace place, Steps steps);
  void add(std::vector<MatValue> parts, const MatPlace& place);
};

void MatSearch::visit(std::vector<MatValue> values, MatPlace place, Steps steps) {
  constexpr int deepest = 32;
  std::erase_if(values, [](const MatValue& value) { return value.count() == 0; });
  if (values.empty() || ++place.depth > deepest) return;
  const MatValue::Kind kind = values[0].kind;
  std::erase_if(values, [&](const MatValue& value) { return value.kind != kind; });
  const bool single = std::all_of(values.begin(), values.end(),
                                  [](const MatValue& value) { return value.count() == 1; });
  if (kind == MatValue::Kind::structs && single && next_index(steps) == 0) {
    visit_structs(values, place, steps);
  } else if (kind == MatValue::Kind::structs || kind == MatValue::Kind::cells) {
    visit_elements(values, std::move(place), steps);
  } else if (steps.empty() && fit_together(values)) {
    add(std::move(values), place);
  }
}

void MatSearch::visit_structs(const std::vector<MatValue>& structs, const MatPlace& place,
                              Steps steps) {
  for (const std::string& field : structs[0].fields) {
    if (!steps.empty() && steps[0] != field) continue;
    MatPlace inner{place.name.empty() ? field : text(place.name, '.', field),
                   {},
                   field,
                   0,
                   place.is_gathered || place.cell_levels > 0,
                   place.depth};
    std::vector<MatValue> values;
    for (const MatValue& owner : structs) {
      values.push_back(owner.field(field));
      if (values.back().count() > 0 && !place.name.empty()) inner.owners.push_back(owner);
    }
    visit(std::move(values), std::move(inner), steps.subspan(steps.empty() ? 0 : 1));
  }
}

void MatSearch::visit_elements(const std::vector<MatValue>& lists, MatPlace place, Steps steps) {
  const bool cells = lists[0].kind == MatValue::Kind::cells;
  const auto element_name = [&](Index n) {
    return text(place.name, cells ? '{' : '(', n, cells ? '}' : ')');
  };
  const Index index = next_index(steps);
  std::vector<MatValue> elements;
  for (const MatValue& list : lists) {
    for (Index n = std::max<Index>(index, 1);
         n <= (index > 0 ? std::min(index, list.count()) : list.count()); ++n)
      elements.push_back(list[n - 1]);
  }
  if (index > 0) {
    place.name = element_name(index);
    place.owners.clear();
    return visit(std::move(elements), std::move(place), steps.subspan(1));
  }
  // Cells with different kinds of content, such as {X, y}, are listed as separate arrays.
  std::vector<MatValue> filled = elements;
  std::erase_if(filled, [](const MatValue& value) { return value.count() == 0; });
  const bool alike = std::all_of(filled.begin(), filled.end(), [&](const MatValue& value) {
    return value.kind == filled[0].kind && value.fields == filled[0].fields;
  });
  const bool arrays = !filled.empty() && filled[0].kind == MatValue::Kind::numbers;
  // Arrays are not stacked if a cell is empty, since the later ones would get the wrong labels.
  const bool whole = !arrays || (filled.size() == elements.size() && fit_together(filled));
  if (lists.size() == 1 && steps.empty() && !(alike && whole)) {
    constexpr Index most_offered = 16;
    for (Index n = 0; n < std::min(std::ssize(elements), most_offered); ++n)
      visit({elements[n]}, {element_name(n + 1), {}, "", 0, true, place.depth}, steps);
    return;
  }
  place.is_gathered = place.is_gathered || !cells;
  place.cell_levels += cells ? 1 : 0;
  visit(std::move(elements), std::move(place), steps);
}

void MatSearch::add(std::vector<MatValue> parts, const MatPlace& place) {
  MatArray array{{place.name, parts[0].shape}, {}, place.owners, place.field};
  std::vector<Index>& shape = array.label.shape;
  for (const MatValue& part : parts) {
    array.is_ragged = array.is_ragged || part.shape != parts[0].shape;
    for (std::size_t axis = 0; axis < std::min(shape.size(), part.shape.size()); ++axis)
      shape[axis] = std::max(shape[axis], part.shape[axis]);
  }
  if (parts.size() > 1 || place.cell_levels > 0) shape.push_back(std::ssize(parts));
  array.is_gathered = place.is_gathered || place.cell_levels > 1 || array.is_ragged;
  array.parts = std::move(parts);
  found.push_back(std::move(array));
}

}  // namespace

std::vector<MatArray> find_mat_arrays(const MatValue& root, const std::string& name) {
  MatSearch search;
  search.visit({root}, {}, steps_of(name));
  return std::move(search.found);
}

}  // namespace bayesjd::internal
