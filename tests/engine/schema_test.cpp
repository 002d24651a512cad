// The record that a schema lays out, and its alignment.
#include "bayesjd/engine/schema.hpp"

#include "basics.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/engine/alignment.hpp"

namespace bayesjd::test {
namespace {

// It has a field of each sort, and the two that must converge are listed last.
Schema varied_schema(Symmetry symmetry) {
  std::vector<Quantity> quantities = {eigenvalue_quantity(),
                                      {"loadings", {"component", "lag"}, Role::stored, symmetry},
                                      {"level", {"matrix"}},
                                      {"size", {"component"}, Role::derived},
                                      basis_quantity(symmetry)};
  if (symmetry == Symmetry::scale) quantities.push_back(filter_quantity());
  return {quantities, {{"row", 5}, {"channel", 5}, {"component", 3}, {"matrix", 2}, {"lag", 4}}};
}

}  // namespace

TEST_CASE("a record starts with what must converge, and stores all that is not derived") {
  const Schema schema = varied_schema(Symmetry::sign);
  CHECK(schema.monitored() == 1 + 3 + 15);
  CHECK(schema.length() == 19 + 6 + 12 + 2);
  std::vector<std::string> names;
  for (const Field& field : schema.stored()) names.push_back(field.name);
  CHECK(listed(names, "and") == "eigenvalues, loadings, level, B and log_likelihood");
  CHECK(schema.field("loadings").shape() == std::vector<Index>{3, 4});
  CHECK(schema.matrix_variance().name == "level");
  CHECK(schema.field("absent").size() == 0);
  CHECK(schema.with_length("row", 7).length() == schema.length() + 6);

  CHECK_FALSE(schema.component_at(Schema::log_likelihood));
  CHECK_FALSE(schema.component_at(schema.field("level").first));
  CHECK(schema.component_at(schema.field("size").first + 2) == 2);
  CHECK(schema.component_at(schema.basis().first + 5) == 2);
  CHECK(schema.component_at(schema.field("loadings").first + 5) == 1);
  CHECK_THROWS(Schema({{"cube", {"row", "row", "row"}}}, {{"row", 2}}));
}

TEST_CASE("alignment reorders every field of the components, and flips those with a symmetry") {
  for (const Symmetry symmetry : {Symmetry::sign, Symmetry::scale}) {
    const Schema schema = varied_schema(symmetry);
    const Field loadings = schema.field("loadings");
    Rng rng({});
    Vector mode = normal_matrix(schema.length(), 1, rng);
    if (schema.has_filters()) {
      schema.filters().in(mode.data()) = pseudo_inverse(schema.basis().in(mode.data()));
    } else {
      schema.basis().in(mode.data()) = random_basis(5, rng).leftCols(3);
    }
    const auto of_mode = [&](const Field& field) -> Matrix { return field.in(mode.data()); };
    const Eigen::DiagonalMatrix<double, 3> flip(1, -1, 1);
    Aligner aligner(schema, of_mode(schema.basis()));
    for (const std::vector<Index>& order : {std::vector<Index>{2, 0, 1}, {2, 0, 1}, {0, 1, 2}}) {
      Vector draw = mode;
      schema.basis().in(draw.data()) = of_mode(schema.basis())(Eigen::indexing::all, order) * flip;
      schema.eigenvalues().in(draw.data()) =
          of_mode(schema.eigenvalues())(Eigen::indexing::all, order);
      loadings.in(draw.data()) = flip * of_mode(loadings)(order, Eigen::indexing::all);
      if (schema.has_filters())
        schema.filters().in(draw.data()) =
            flip * of_mode(schema.filters())(order, Eigen::indexing::all);
      aligner.align(draw.data());
      CHECK(largest_difference(draw, mode) == 0);
    }
  }
}

}  // namespace bayesjd::test
