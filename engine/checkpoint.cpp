#include "bayesjd/engine/checkpoint.hpp"

#include <fstream>
#include <set>

#include "bayesjd/core/activity.hpp"
#include "bayesjd/core/interrupt.hpp"
#include "bayesjd/core/limits.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/stop_rule.hpp"
#include "bayesjd/io/fingerprint.hpp"

namespace bayesjd::internal {
namespace {

// Calls visit(field number, values) for the draws [first, end) of every chain, and returns their
// hash.
template <typename Store, typename Visit>
std::uint64_t visit_draws(Store& store, Index first, Index end, const Visit& visit) {
  const auto parts = store.layout().stored();
  std::uint64_t hash = 0;
  for (Index chain = 0; chain < store.chains(); ++chain) {
    for (Index draw = first; draw < end; ++draw) {
      for (std::size_t n = 0; n < parts.size(); ++n) {
        const std::span values(store.record(chain, draw) + parts[n].field.first,
                               parts[n].field.size());
        visit(n, values);
        hash = fingerprint(bytes_of(values), hash);
      }
    }
  }
  return hash;
}

Segment write_segment(const Path& path, const DrawStore& store, Index first) {
  AtomicFile file(path);
  const std::uint64_t hash =
      visit_draws(store, first, store.draws(),
                  [&](std::size_t /*field*/, auto values) { file.write(bytes_of(values)); });
  file.commit(Durability::disk);
  return {path.filename().string(), store.draws(), hash};
}

// `streams` is one for all fields, or one for each.
bool read_segment(std::vector<std::ifstream> streams, const Segment& segment, DrawStore& store) {
  const Index first = store.draws();
  store.resize(segment.end);
  bool whole = true;
  const std::uint64_t hash =
      visit_draws(store, first, segment.end, [&](std::size_t field, std::span<double> values) {
        poll_interrupt();
        if (!values.empty())
          whole = streams[field % streams.size()].read(reinterpret_cast<char*>(values.data()),
                                                       std::ssize(values) * 8) &&
                  whole;
      });
  return whole && hash == segment.hash;
}

// Each npy file, positioned at its values.
std::vector<std::ifstream> open_result_draws(const Path& folder, const DrawStore& store,
                                             Index draws) {
  std::vector<std::ifstream> streams;
  for (const StoredField& stored : store.layout().stored()) {
    streams.emplace_back(folder / text("draws/", stored.name, ".npy"), std::ios::binary)
        .seekg(-8 * stored.field.size() * store.chains() * draws, std::ios::end);
  }
  return streams;
}

// Whether a run under this stop rule would have passed through the saved state. The evidence's
// stages depend on when the other models ended, so under it none would.
bool can_go_on(const StopOptions& stop, const SavedModel& saved) {
  const RunState& state = saved.state;
  const bool mode_alone = state.status != RunStatus::warming_up && state.level.hasNaN();
  if (state.report.evidence || mode_alone || stop.draws == 0) return false;
  if (state.is_outscored())
    return !stop.draws &&
           state.report.draws_per_chain == next_round(0, stop.max_draws.value_or(first_round));
  const Index draws = saved.segments.empty() ? 0 : saved.segments.back().end;
  if (stop.draws && !state.report.unsettled.empty()) return false;  // fixed draws set none aside
  return !state.chains.empty() && draws <= stop.draws.value_or(stop.max_draws.value_or(draws));
}

void reopen(const StopOptions& stop, RunState& state) {
  ModelResult& report = state.report;
  report.converged = satisfies(stop, {report.max_rhat, report.min_ess_bulk, report.min_ess_tail});
  if (state.status != RunStatus::ended || state.is_outscored()) return;
  state.status = RunStatus::sampling;
  state.score_bounds.resize(1);
}

}  // namespace

std::optional<CheckpointData> read_checkpoint(const Path& folder) {
  const Path path = folder / "checkpoint/state.bin";
  std::error_code absent;
  if (!std::filesystem::exists(path, absent)) return {};
  return at_place(folder.string(), [&] {
    if (std::filesystem::is_empty(path)) refuse_damaged_checkpoint();
    return decode_checkpoint(read_file(path, max_text_bytes));
  });
}

// A model that cannot go on from where it is starts again, and then makes the same draws as before.
void reopen_models(const StopOptions& stop, CheckpointData& data) {
  data.finished = false;
  data.resampled = {};
  std::erase_if(data.models, [&](const auto& model) { return !can_go_on(stop, model.second); });
  for (auto& model : data.models) reopen(stop, model.second.state);
}

Checkpoint::Checkpoint(const Path& result_folder, CheckpointData data,
                       std::optional<double> seconds)
    : result_(result_folder),
      folder_(result_folder / "checkpoint"),
      seconds_(seconds),
      disk_(std::move(data)) {
  schedule({});
}

bool Checkpoint::restore(const Model& model, RunState& state, DrawStore& store) {
  const std::lock_guard lock(mutex_);
  const Index components = state.report.components;
  const auto found = disk_.models.find(components);
  if (found == disk_.models.end()) return false;
  const SavedModel& saved = found->second;
  const auto sound = [&](const Chain& chain) { return model.accepts(chain.state); };
  const std::vector<Chain>& chains = saved.state.chains;
  if ((!chains.empty() && std::ssize(chains) != store.chains()) ||
      !std::all_of(chains.begin(), chains.end(), sound))
    refuse_damaged_checkpoint();
  for (const Segment& segment : saved.segments) {
    std::vector<std::ifstream> streams;
    if (segment.file.empty()) {
      streams = open_result_draws(result_, store, segment.end);
      outdated_[components] = true;  // the next result will replace those files
    } else {
      streams.emplace_back(folder_ / segment.file, std::ios::binary);
    }
    if (read_segment(std::move(streams), segment, store)) continue;
    if (!segment.file.empty()) refuse_damaged_checkpoint();
    // The result's draws are the user's to delete, and a fit makes the same ones again.
    store.resize(0);
    disk_.models.erase(found);
    return false;
  }
  state = saved.state;
  return true;
}

void Checkpoint::update(const RunState& state, const DrawStore* store) {
  const ActivityTimer timer(Activity::checkpoints);
  Offer offer{state, store ? std::optional(*store) : std::nullopt};
  const std::lock_guard lock(mutex_);
  offers_.insert_or_assign(state.report.components, std::move(offer));
  write_if_due();
}

void Checkpoint::update(const ResampleSums& resampled) {
  const ActivityTimer timer(Activity::checkpoints);
  const std::lock_guard lock(mutex_);
  disk_.resampled = resampled;
  write_if_due();
}

ResampleSums Checkpoint::resampled() {
  const std::lock_guard lock(mutex_);
  return disk_.resampled;
}

void Checkpoint::write_if_due() {
  const auto start = Clock::now();
  if (start < next_write_) return;
  write(std::numeric_limits<Index>::max());
  schedule(Clock::now() - start);
}

void Checkpoint::schedule(Clock::duration last_cost) {
  using Seconds = std::chrono::duration<double>;
  const Seconds pause(seconds_.value_or(std::max(1.0, 60 * Seconds(last_cost).count())));
  next_write_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(pause);
}

void Checkpoint::draws_change(Index components) {
  const std::lock_guard lock(mutex_);
  offers_.erase(components);
  outdated_[components] = true;
}

void Checkpoint::flush() {
  const InterruptScope undisturbed(nullptr);
  const std::lock_guard lock(mutex_);
  write(Index{64} << 20);
}

void Checkpoint::write(Index most_bytes) {
  const ActivityTimer timer(Activity::checkpoints);
  std::filesystem::create_directories(folder_);
  const bool first = offers_.empty() && disk_.resampled.count == 0;
  ++disk_.writes;
  for (auto offer = offers_.begin(); offer != offers_.end();) {
    const auto& [components, content] = *offer;
    const auto found = disk_.models.find(components);
    SavedModel saved{content.state, {}};
    if (content.draws && !outdated_[components] && found != disk_.models.end())
      saved.segments = found->second.segments;
    const Index written = saved.segments.empty() ? 0 : saved.segments.back().end;
    const Index bytes = content.draws
                            ? 8 * (content.draws->draws() - written) * content.draws->chains() *
                                  content.draws->layout().length()
                            : 0;
    if (bytes > most_bytes) {
      ++offer;
      continue;
    }
    most_bytes -= bytes;
    if (bytes > 0)
      saved.segments.push_back(
          write_segment(folder_ / text("draws-", components, '-', disk_.writes, ".bin"),
                        *content.draws, written));
    disk_.models[components] = std::move(saved);
    outdated_[components] = false;
    offer = offers_.erase(offer);
  }
  commit(first ? Durability::process : Durability::disk);
}

void Checkpoint::commit(Durability durability) {
  AtomicFile file(folder_ / "state.bin");
  file.write(encode_checkpoint(disk_));
  file.commit(durability);
  std::set<Path> needed = {"state.bin"};
  for (const auto& model : disk_.models) {
    for (const Segment& segment : model.second.segments) needed.insert(segment.file);
  }
  for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
    const Path name = entry.path().filename();
    if (!needed.contains(name) &&
        (name.string().starts_with("draws-") || name.extension() == ".part"))
      std::filesystem::remove(entry.path());
  }
}

void Checkpoint::finish(const DrawStore& selected) {
  const ActivityTimer timer(Activity::checkpoints);
  const std::lock_guard lock(mutex_);
  for (auto& [components, offer] : offers_) disk_.models[components] = {std::move(offer.state), {}};
  offers_.clear();
  const auto ignore = [](std::size_t /*field*/, auto /*values*/) {};
  disk_.models.at(selected.layout().basis.columns).segments = {
      {"", selected.draws(), visit_draws(selected, 0, selected.draws(), ignore)}};
  disk_.resampled = {};
  disk_.finished = true;
  commit(Durability::process);
}

}  // namespace bayesjd::internal
