#include "bayesjd/analyses/study/terms.hpp"

#include <algorithm>
#include <numeric>

#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/labels.hpp"
#include "bayesjd/data/formats/text.hpp"
#include "bayesjd/diagnostics/unit_regression.hpp"

namespace bayesjd::internal {
namespace {

using Columns = std::vector<Index>;

// With fewer, nothing shows how much an effect varies between units.
constexpr Index fewest_informative = 3;

// A heading may itself hold a colon.
Columns columns_of(const Word& effect, const Design& design) {
  const auto is_whole = [&](const Column& column) { return column.name == effect.word; };
  if (effect.number || std::ranges::any_of(design.table.columns, is_whole))
    return {design.column(effect, "design.effects")};
  Columns columns;
  for (const std::string_view part : split_at(effect.word, ':')) {
    const std::string name(trimmed(part));
    const bool is_number = name.size() < 9 && !name.empty() &&
                           name.find_first_not_of("0123456789") == std::string::npos;
    const Index column = design.column({name, is_number}, "design.effects");
    if (std::ranges::count(columns, column) > 0)
      refuse("design.effects has ", in_quotes(effect.word),
             ", which names a column twice; correct it");
    columns.push_back(column);
  }
  return columns;
}

// An interaction comes after the effects of its parts, and brings them in if they are not listed.
void add_effect(const Columns& columns, std::vector<Columns>& effects) {
  for (std::size_t n = columns.size(); columns.size() > 1 && n-- > 0;) {
    Columns part = columns;
    part.erase(part.begin() + static_cast<Index>(n));
    add_effect(part, effects);
  }
  const auto is_same = [&](const Columns& other) {
    return std::is_permutation(other.begin(), other.end(), columns.begin(), columns.end());
  };
  if (std::ranges::none_of(effects, is_same)) effects.push_back(columns);
}

Variable numeric_variable(const Design& design, Index column, std::vector<std::string>& notes) {
  at_place(design.place, [&] {
    for (const Index row : design.rows)
      check_cell(design.table, row, column, "fill it in, or leave that data out");
  });
  Variable variable{design.name_of(column), {}, design.table.values(design.rows, column)};
  const std::set<double> values(variable.values.begin(), variable.values.end());
  const auto is_code = [&](double value) {
    return value == std::floor(value) && value >= 0 && value <= static_cast<double>(values.size());
  };
  if (values.size() > 2 && values.size() < 10 && std::ranges::all_of(values, is_code)) {
    notes.push_back(text("The column ", in_quotes(variable.name),
                         " holds numbers, so its effect is a trend. If they are codes, write them "
                         "as words to compare each with the first."));
  }
  return variable;
}

Variable variable_of(const DesignConfig& config, const Design& design, Index column,
                     std::vector<std::string>& notes) {
  const std::string name = design.name_of(column);
  const auto ordered = config.given_levels.find(name);
  const bool is_ordered = ordered != config.given_levels.end();
  if (design.table.columns[column].holds_numbers() && !is_ordered)
    return numeric_variable(design, column, notes);
  const Levels found = design.levels(column, notes);
  const std::set<std::string> present(found.names.begin(), found.names.end());
  Variable variable{name, sorted_labels(present), Vector(std::ssize(design.rows))};
  if (is_ordered) {
    std::ranges::stable_sort(variable.levels, {}, [&](const std::string& level) {
      return std::ranges::find(ordered->second, level, composed) - ordered->second.begin();
    });
  }
  for (Index k = 0; k < variable.values.size(); ++k) {
    const std::string& level = found.names[found.of_row[design.rows[k]]];
    variable.values[k] =
        static_cast<double>(std::ranges::find(variable.levels, level) - variable.levels.begin());
  }
  return variable;
}

void check_variable(const Variable& variable, const Levels& units) {
  const Vector& values = variable.values;
  if (values.minCoeff() == values.maxCoeff()) {
    refuse(in_quotes(variable.name), " is ",
           variable.levels.empty() ? decimal(values[0]) : in_quotes(variable.levels[0]),
           " in every row, so it can have no effect; take it out of design.effects");
  }
  std::vector<std::set<Index>> holders(variable.levels.size());
  for (Index k = 0; k < values.size() && !holders.empty(); ++k)
    holders[static_cast<Index>(values[k])].insert(units.of_row[k]);
  for (std::size_t level = 0; level < holders.size(); ++level) {
    if (std::ssize(holders[level]) >= fewest_informative) continue;
    std::vector<std::string> names;
    for (const Index unit : holders[level]) names.push_back(units.names[unit]);
    refuse(in_quotes(variable.name), " is ", in_quotes(variable.levels[level]), " only for ",
           listed_in_quotes(names, "and"), ", and a level needs ", fewest_informative,
           " units; correct its spelling, join it to another level, or leave that data out");
  }
}

// Returns one term for each combination of the variables' levels, other than their first.
std::vector<Term> terms_of(const std::vector<Index>& members, Index effect, const StudyPlan& plan) {
  std::vector<Term> terms = {{.effect = effect, .variables = members}};
  for (const Index member : members) {
    const Variable& variable = plan.variables[member];
    std::vector<Term> longer;
    for (const Term& term : terms) {
      for (Index level = variable.levels.empty() ? 0 : 1;
           level < std::max<Index>(std::ssize(variable.levels), 1); ++level) {
        Term& next = longer.emplace_back(term);
        next.levels.push_back(level);
        next.name = separated(
            {term.name, variable.name + (level > 0 ? '[' + variable.levels[level] + ']' : "")},
            ':');
      }
    }
    terms = std::move(longer);
  }
  return terms;
}

// Numbers are centred, so beside an interaction the other effect is that at their mean.
Vector column_of(const Term& term, const StudyPlan& plan) {
  Array column = Array::Ones(std::ssize(plan.units.of_row));
  for (std::size_t n = 0; n < term.variables.size(); ++n) {
    const Array values = plan.variables[term.variables[n]].values;
    column *= term.levels[n] > 0
                  ? Array((values == static_cast<double>(term.levels[n])).cast<double>())
                  : Array(values - values.mean());
  }
  return column;
}

void check_terms(StudyPlan& plan) {
  const UnitRegression regression(plan.columns, plan.units.of_row);
  for (Index n = 0; n < std::ssize(plan.terms); ++n) {
    Term& term = plan.terms[n];
    term.is_within = regression.is_within(n);
    if (const Index count = regression.informative_units(n); count < fewest_informative) {
      refuse("the term ", in_quotes(term.name),
             term.is_within ? " changes within only " : " differs from the rest in only ", count,
             " of the units, and needs ", fewest_informative,
             "; check those rows, or take it out of design.effects");
    }
  }
  const std::vector<Index> confounded = regression.confounded();
  if (!confounded.empty()) {
    std::vector<std::string> names;
    names.reserve(confounded.size());
    for (const Index n : confounded) names.push_back(plan.terms[n].name);
    refuse("the terms ", listed_in_quotes(names, "and"), " are confounded: they change together",
           plan.terms[confounded[0]].is_within ? " within the units" : "",
           ", so their effects cannot be told apart; take one out of design.effects");
  }
  // Each unit is worth one term between units, and each further row one term within them.
  const auto within = std::ranges::count_if(plan.terms, &Term::is_within);
  const Index units = regression.units();
  for (const auto& [terms, room] : {std::pair(within, plan.columns.rows() - units),
                                    std::pair(plan.columns.cols() - within, units - 1)}) {
    if (terms == 0 || room - terms >= fewest_informative) continue;
    refuse("its ", units, " units are too few for ", plan.columns.cols(),
           " terms; take some out of design.effects");
  }
}

void add_terms(const DesignConfig& config, const Design& design, StudyPlan& plan,
               std::vector<std::string>& notes) {
  std::vector<Columns> effects;
  for (const Word& effect : config.effects) add_effect(columns_of(effect, design), effects);
  Columns known;
  for (Index effect = 0; effect < std::ssize(effects); ++effect) {
    if (const Index column = effects[effect][0]; effects[effect].size() == 1) {
      if (column == design.unit_column)
        refuse(design.place, ": ", in_quotes(design.name_of(column)),
               " names the units, so it can have no effect; take it out of design.effects");
      known.push_back(column);
      plan.variables.push_back(variable_of(config, design, column, notes));
      at_place(design.place, [&] { check_variable(plan.variables.back(), plan.units); });
    }
    std::vector<Index> members;
    for (const Index column : effects[effect])
      members.push_back(std::ranges::find(known, column) - known.begin());
    std::ranges::move(terms_of(members, effect, plan), std::back_inserter(plan.terms));
  }
  plan.columns.resize(std::ssize(design.rows), std::ssize(plan.terms));
  for (Index n = 0; n < plan.columns.cols(); ++n)
    plan.columns.col(n) = column_of(plan.terms[n], plan);
  at_place(design.place, [&] { check_terms(plan); });
}

}  // namespace

StudyPlan plan_study(const DesignConfig& config, const std::optional<Design>& design,
                     const std::vector<std::string>& names, std::vector<std::string>& notes) {
  StudyPlan plan;
  const bool has_units = design && design->unit_column;
  plan.units.names = has_units ? design->units.names : names;
  for (Index k = 0; k < std::ssize(names); ++k)
    plan.units.of_row.push_back(has_units ? design->units.of_row[design->rows[k]] : k);
  const Index count = std::ssize(plan.units.names);
  if (count < fewest_units) {
    refuse(has_units ? text(design->place, ": has only ", count, ' ', design->plural())
                     : text("the data has only ", count,
                            count == 1 ? " matrix or recording" : " matrices or recordings"),
           ", and a study needs ", fewest_units, " to show how far they differ; give more");
  }
  if (!has_units) {
    notes.push_back(text("Each of the ", count,
                         " matrices counts as independent. If some are of one subject, set "
                         "design.unit (--unit), or the intervals and p-values will be wrong."));
  }
  if (!config.effects.empty()) add_terms(config, design.value(), plan, notes);
  return plan;
}

}  // namespace bayesjd::internal
