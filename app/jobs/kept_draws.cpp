#include "bayesjd/app/jobs/kept_draws.hpp"

#include <algorithm>
#include <ostream>

#include "bayesjd/app/output/projection_files.hpp"
#include "bayesjd/app/output/result_files.hpp"
#include "bayesjd/app/settings/names.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {
namespace {

double bytes_of_draws(const std::vector<Field>& fields, Index records) {
  Index values = 0;
  for (const Field& stored : fields) values += stored.size();
  return 8 * static_cast<double>(values) * static_cast<double>(records);
}

std::string in_gib(double bytes) {
  return with_decimals(bytes / 0x1p30, 1) + " GiB";
}

std::string how_to_keep_less(const std::vector<Field>& kept, Index records) {
  const Field& largest = *std::max_element(
      kept.begin(), kept.end(), [](const auto& a, const auto& b) { return a.size() < b.size(); });
  return text("The largest is draws/", largest.name, ".npy, with ",
              in_gib(bytes_of_draws({largest}, records)),
              "; keep_draws (--keep-draws) names those to keep, or none, and changes no estimate.");
}

}  // namespace

std::vector<Field> kept_fields(const Config& config, const Schema& schema) {
  const std::vector<Kept>& wanted = config.keep_draws;
  std::vector<Field> fields = schema.stored();
  std::erase_if(fields, [&](const Field& stored) {
    const auto names_it = [&](Kept kept) { return name_of(kept) == stored.name; };
    return !wanted.empty() && stored.first != Schema::log_likelihood &&
           std::none_of(wanted.begin(), wanted.end(), names_it);
  });
  return fields;
}

void SizeNotice::before_sampling(const Candidate& candidate, Index records) {
  const double all = bytes_of_draws(candidate.schema.stored(), records);
  if (all <= limit_ || told_.exchange(true)) return;
  const std::vector<Field> kept = kept_fields(config_, candidate.schema);
  const double lasting = bytes_of_draws(kept, records);
  out_ << text("warning: ", folder_.string(), ": the draws of ", candidate.name,
               " are about to take ", in_gib(all), " there, and may grow further. ",
               lasting > limit_ ? how_to_keep_less(kept, records)
                                : text("The result will keep ", in_gib(lasting), " of them."),
               '\n');
}

void SizeNotice::before_writing(const Outcome& outcome) {
  constexpr double bytes_in_text = 8 * 20;  // for an entry's eight numbers in result.json
  const DrawStore& store = outcome.result.draws.store();
  const std::vector<Field> kept = kept_fields(config_, store.schema());
  const Index records = store.chains() * store.draws();
  const double draws = bytes_of_draws(kept, records);
  const double projected = outcome.projection ? projection_bytes(*outcome.projection) : 0;
  const double resamples =
      bytes_of_draws(resampled_fields(outcome), outcome.result.check.resamples);
  const Matrices& matrices = outcome.dataset.matrices;
  const double fitted = keeps_matrices(outcome, kept)
                            ? 8 * static_cast<double>(std::ssize(matrices) * matrices[0].size())
                            : 0;
  const double all = draws + resamples + fitted + projected +
                     bytes_in_text * static_cast<double>(store.schema().length());
  if (all <= limit_ || told_.exchange(true)) return;
  out_ << text("warning: ", folder_.string(), ": the result will take up to ", in_gib(all), ", ",
               in_gib(draws), " of it in draws.",
               draws > all / 4 ? ' ' + how_to_keep_less(kept, records) : "", '\n');
}

}  // namespace bayesjd::internal
