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

// The stored parts of a record; the rest follows from them.
std::array<Field, 4> stored_fields(const RecordLayout& layout) {
  return {layout.basis, layout.eigenvalues, layout.noise_variance, layout.log_likelihood};
}

// Calls visit(field number, values) for the draws [first, end) of every chain, and returns their
// hash.
template <typename Store, typename Visit>
std::uint64_t visit_draws(Store& store, Index first, Index end, const Visit& visit) {
  const auto parts = stored_fields(store.layout());
  std::uint64_t hash = 0;
  for (Index chain = 0; chain < store.chains(); ++chain) {
    for (Index draw = first; draw < end; ++draw) {
      for (std::size_t n = 0; n < parts.size(); ++n) {
        const std::span values(store.record(chain, draw) + parts[n].first, parts[n].size());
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
  const bool wishart = std::filesystem::exists(folder / "draws/remaining_variance.npy");
  const std::array names = {"B", "eigenvalues", wishart ? "remaining_variance" : "noise_variance",
                            "log_likelihood"};
  std::vector<std::ifstream> streams;
  for (const Field& field : stored_fields(store.layout())) {
    const Path path = folder / text("draws/", names[streams.size()], ".npy");
    streams.emplace_back(path, std::ios::binary)
        .seekg(-8 * field.size() * store.chains() * draws, std::ios::end);
  }
  return streams;
}

bool fits(const State& state, const PackedData& data, Index components) {
  const Parameters& parameters = state.parameters;
  return state.basis.rows() == data.size && state.basis.cols() == data.size &&
         parameters.eigenvalues.rows() == data.count && state.components() == components &&
         parameters.noise_variance.size() == data.count &&
         parameters.signal_ratio.size() == data.count;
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
// The evidence's stages depend on when models ended, so there all do.
void reopen_models(const StopOptions& stop, CheckpointData& data) {
  data.finished = false;
  for (auto item = data.models.begin(); item != data.models.end();) {
    RunState& state = item->second.state;
    ModelResult& report = state.report;
    const bool outscored =
        state.phase == Phase::ended && report.stop_reason == StopReason::outscored;
    const Index draws = item->second.segments.empty() ? 0 : item->second.segments.back().end;
    const bool usable =
        !report.evidence &&
        (outscored ? !stop.draws && report.draws_per_chain ==
                                        next_round(0, stop.max_draws.value_or(first_round))
                   : !state.chains.empty() &&
                         draws <= stop.draws.value_or(stop.max_draws.value_or(draws)));
    report.converged = satisfies(stop, {report.max_rhat, report.min_ess_bulk, report.min_ess_tail});
    if (usable && !outscored && state.phase == Phase::ended) {
      state.phase = Phase::sampling;
      state.standings.resize(1);
    }
    item = usable ? std::next(item) : data.models.erase(item);
  }
}

Checkpoint::Checkpoint(const Path& result_folder, CheckpointData data,
                       std::optional<double> seconds)
    : result_(result_folder),
      folder_(result_folder / "checkpoint"),
      seconds_(seconds),
      disk_(std::move(data)) {
  schedule({});
}

bool Checkpoint::restore(const PackedData& data, RunState& state, DrawStore& store) {
  const std::lock_guard lock(mutex_);
  const Index components = state.report.components;
  const auto found = disk_.models.find(components);
  if (found == disk_.models.end()) return false;
  const SavedModel& saved = found->second;
  const auto sound = [&](const Chain& chain) { return fits(chain.state, data, components); };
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
  const bool first = offers_.empty();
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
  disk_.finished = true;
  commit(Durability::process);
}

}  // namespace bayesjd::internal
