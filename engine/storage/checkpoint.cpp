#include "bayesjd/engine/storage/checkpoint.hpp"

#include <fstream>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/core/platform/fingerprint.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/stop_rule.hpp"
#include "bayesjd/engine/storage/checkpoint_files.hpp"

namespace bayesjd::internal {
namespace {

constexpr double least_pause = 1;  // seconds

std::chrono::steady_clock::time_point after_pause(double seconds) {
  constexpr double for_ever = 1e9;  // seconds; a longer pause could overflow the clock
  return std::chrono::steady_clock::now() +
         std::chrono::duration_cast<std::chrono::steady_clock::duration>(
             std::chrono::duration<double>(std::min(seconds, for_ever)));
}

// Calls visit(field number, values) on the draws [first, end) of each chain. Returns their hash.
template <typename Store, typename Visit>
std::uint64_t visit_draws(Store& store, const std::vector<Field>& parts, Index first, Index end,
                          const Visit& visit) {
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

std::uint64_t hash_draws(const DrawStore& store, const std::vector<Field>& parts, Index first) {
  return visit_draws(store, parts, first, store.draws(),
                     [](std::size_t /*field*/, auto /*values*/) {});
}

// Format version 1 also hashed an empty field before the log-likelihood, in models that stored one
// field fewer than the others. Such segments keep their old hashes when a later version resumes.
std::vector<Field> fields_of_version_1(const Schema& schema) {
  std::vector<Field> fields = schema.stored();
  fields.emplace(fields.end() - 1);
  return fields;
}

Segment write_segment(const Path& path, const DrawStore& store, Index first) {
  AtomicFile file(path);
  const std::uint64_t hash =
      visit_draws(store, store.schema().stored(), first, store.draws(),
                  [&](std::size_t /*field*/, auto values) { file.write(bytes_of(values)); });
  file.commit(Durability::disk);
  return {path.filename().string(), store.draws(), hash};
}

// `streams` holds either one stream of records, or one of users' arrays for each field.
bool read_segment(std::vector<std::ifstream> streams, const Segment& segment, DrawStore& store) {
  const Index first = store.draws();
  const std::vector<Field>& fields = store.schema().stored();
  store.resize(segment.end);
  bool whole = true;
  const std::uint64_t hash = visit_draws(
      store, fields, first, segment.end, [&](std::size_t field, std::span<double> values) {
        poll_interrupt();
        if (values.empty()) return;
        whole = streams[field % streams.size()].read(reinterpret_cast<char*>(values.data()),
                                                     std::ssize(values) * 8) &&
                whole;
        if (streams.size() == 1 || !fields[field].is_complex()) return;
        const std::vector<double> array(values.begin(), values.end());
        fields[field].copy_from_array(array.data(), values.data() - fields[field].first);
      });
  return whole && (hash == segment.hash ||
                   hash_draws(store, fields_of_version_1(store.schema()), first) == segment.hash);
}

// Opens the result's .npy file for each stored field, positioned at its first value.
std::vector<std::ifstream> open_result_draws(const Path& folder, const DrawStore& store,
                                             Index draws) {
  std::vector<std::ifstream> streams;
  for (const Field& stored : store.schema().stored()) {
    streams.emplace_back(folder / text("draws/", stored.name, ".npy"), std::ios::binary)
        .seekg(-8 * stored.size() * store.chains() * draws, std::ios::end);
  }
  return streams;
}

// Whether a fresh run under this stop rule would have passed through the saved state. That never
// holds for selection by evidence, whose stages depend on when the other models ended.
bool can_go_on(const StopOptions& stop, const SavedModel& saved) {
  const RunState& state = saved.state;
  const bool mode_alone = state.status != RunStatus::warming_up && state.level.hasNaN();
  if (state.report.evidence || mode_alone || stop.draws == 0) return false;
  if (state.is_outscored())
    return !stop.draws &&
           state.report.draws_per_chain == next_round(0, stop.max_draws.value_or(first_round));
  const Index draws = saved.segments.empty() ? 0 : saved.segments.back().end;
  if (stop.draws && !state.report.unsettled.empty()) return false;  // fixed runs set none aside
  return !state.chains.empty() && draws <= stop.draws.value_or(stop.max_draws.value_or(draws));
}

void drop_resamples(CheckpointData& data) {
  std::erase_if(data.models, [](const auto& model) { return model.first < 0; });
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
  const auto checkpoint = latest_checkpoint(folder);
  if (!checkpoint) return {};
  const Path path = *checkpoint / checkpoint_state_name;
  return at_place(folder.string(), [&] {
    if (std::filesystem::is_empty(path)) refuse_damaged_checkpoint();
    return decode_checkpoint(read_file(path, max_text_bytes));
  });
}

// A model that cannot continue from its saved state restarts, and repeats the same draws.
void reopen_models(const StopOptions& stop, CheckpointData& data) {
  data.finished = false;
  drop_resamples(data);
  std::erase_if(data.models, [&](const auto& model) { return !can_go_on(stop, model.second); });
  for (auto& model : data.models) reopen(stop, model.second.state);
}

Checkpoint::Checkpoint(Path result_folder, Path folder, CheckpointData data,
                       std::optional<double> seconds)
    : result_(std::move(result_folder)),
      folder_(std::move(folder)),
      seconds_(seconds),
      disk_(std::move(data)) {}

bool Checkpoint::restore(RunState& state, DrawStore& store) {
  const std::scoped_lock lock(writer_, mutex_);
  const Index key = store.candidate().key;
  const auto found = disk_.models.find(key);
  if (found == disk_.models.end()) return false;
  const SavedModel& saved = found->second;
  const std::vector<Chain>& chains = saved.state.chains;
  if (!chains.empty() && std::ssize(chains) != store.chains()) refuse_damaged_checkpoint();
  for (const Segment& segment : saved.segments) {
    std::vector<std::ifstream> streams;
    if (segment.file.empty()) {
      streams = open_result_draws(result_, store, segment.end);
      outdated_.insert(key);  // the next result will replace those files
    } else {
      streams.emplace_back(folder_ / segment.file, std::ios::binary);
    }
    if (read_segment(std::move(streams), segment, store)) continue;
    if (!segment.file.empty()) refuse_damaged_checkpoint();
    // Users may delete or change the result's draws. The model then restarts and repeats them.
    store.resize(0);
    disk_.models.erase(found);
    return false;
  }
  state = saved.state;
  return true;
}

void Checkpoint::start_again_if(const std::function<bool(Index, const RunState&)>& test) {
  const std::scoped_lock lock(writer_, mutex_);
  const auto holds = [&](const auto& model) { return test(model.first, model.second.state); };
  if (std::ranges::any_of(disk_.models, holds)) disk_.models.clear();
}

void Checkpoint::begin() {
  const InterruptScope undisturbed(nullptr);
  const std::lock_guard lock(writer_);
  write(0);
  next_write_ = after_pause(seconds_.value_or(least_pause));
}

void Checkpoint::queue(Index key, const RunState& state, const DrawStore* store) {
  const ActivityTimer timer(Activity::checkpoints);
  auto offer =
      std::make_shared<const Offer>(Offer{state, store ? std::optional(*store) : std::nullopt});
  const std::lock_guard lock(mutex_);
  offers_[key].swap(offer);
}

void Checkpoint::draws_change(Index key) {
  std::unique_lock lock(mutex_);
  read_ended_.wait(lock, [&] { return being_read_ != key; });
  offers_.erase(key);
  outdated_.insert(key);
}

void Checkpoint::flush() {
  const InterruptScope undisturbed(nullptr);
  const std::lock_guard lock(writer_);
  write(Index{64} << 20);
}

void Checkpoint::write_if_due() {
  const std::unique_lock lock(writer_, std::try_to_lock);
  const auto start = Clock::now();
  if (!lock || start < next_write_) return;
  write(std::numeric_limits<Index>::max());
  const std::chrono::duration<double> cost = Clock::now() - start;
  next_write_ = after_pause(seconds_.value_or(std::max(least_pause, 60 * cost.count())));
}

void Checkpoint::write(Index most_bytes) {
  const ActivityTimer timer(Activity::checkpoints);
  make_folders(folder_);
  ++disk_.writes;
  std::vector<Index> offered;
  {
    const std::lock_guard lock(mutex_);
    for (const auto& offer : offers_) offered.push_back(offer.first);
  }
  for (const Index key : offered) most_bytes -= write_offer(key, most_bytes);
  write_state();
}

// Returns the bytes of draws written. A model with over `most_bytes` of new draws stays queued.
Index Checkpoint::write_offer(Index key, Index most_bytes) {
  std::unique_lock lock(mutex_);
  if (!offers_.contains(key)) return 0;
  const std::shared_ptr<const Offer> offer = offers_.at(key);
  const std::optional<DrawStore>& draws = offer->draws;
  std::vector<Segment> segments;
  if (draws && !outdated_.contains(key) && disk_.models.contains(key))
    segments = disk_.models.at(key).segments;
  const Index written = segments.empty() ? 0 : segments.back().end;
  const Index bytes =
      draws ? 8 * (draws->draws() - written) * draws->chains() * draws->schema().length() : 0;
  if (bytes > most_bytes) return 0;

  being_read_ = key;
  lock.unlock();
  std::exception_ptr error;
  try {
    if (bytes > 0)
      segments.push_back(
          write_segment(folder_ / text("draws-", key, '-', disk_.writes, ".bin"), *draws, written));
    disk_.models[key] = {offer->state, std::move(segments)};
  } catch (...) {
    error = std::current_exception();
  }
  lock.lock();
  being_read_.reset();
  read_ended_.notify_all();
  if (error) std::rethrow_exception(error);
  outdated_.erase(key);
  if (offers_.at(key) == offer) offers_.erase(key);
  return bytes;
}

void Checkpoint::write_state() {
  write_file(folder_ / checkpoint_state_name, encode_checkpoint(disk_), Durability::disk);
  has_written_ = true;
  std::set<Path> needed = {checkpoint_state_name};
  for (const auto& model : disk_.models) {
    for (const Segment& segment : model.second.segments) needed.insert(segment.file);
  }
  prune_checkpoint(folder_, needed);
}

std::string Checkpoint::finished_state(const DrawStore& selected) {
  const ActivityTimer timer(Activity::checkpoints);
  const std::scoped_lock lock(writer_, mutex_);
  CheckpointData finished = disk_;
  for (const auto& [key, offer] : offers_) finished.models[key].state = offer->state;
  for (auto& model : finished.models) model.second.segments.clear();
  finished.models.at(selected.candidate().key).segments = {
      {"", selected.draws(), hash_draws(selected, selected.schema().stored(), 0)}};
  drop_resamples(finished);
  finished.finished = true;
  return encode_checkpoint(finished);
}

void parallel_beside_checkpoint(Checkpoint* checkpoint, Index count,
                                const std::function<void(Index)>& body) {
  if (!checkpoint) return parallel_each(count, body);
  parallel_each(1 + count, [&](Index n) { n == 0 ? checkpoint->write_if_due() : body(n - 1); });
}

}  // namespace bayesjd::internal
