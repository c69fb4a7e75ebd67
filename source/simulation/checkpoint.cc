#include <acute/simulation/checkpoint.h>

#include "checkpoint_header.h"

#include <acute/base/text.h>

#include <zlib.h>

namespace acute::simulation {
namespace {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "checkpoints store little-endian numbers");

const std::string signature = "Acute checkpoint, format ";

/// Of a state and the one before it.
using Values = std::array<double, 2>;

struct NumberedValues {
  std::uint64_t number;
  Values values;
};

std::uint32_t extended_crc(std::uint32_t crc, std::string_view bytes) {
  return bytes.empty() ? crc : ::crc32_z(crc, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
}

std::vector<std::string> species_names(const problem::Problem &problem) {
  std::vector<std::string> names;
  names.reserve(problem.n_species());
  for (std::size_t s = 0; s < problem.n_species(); ++s)
    names.push_back(problem.species(s).name);
  return names;
}

bool uses_data(const Parameters &parameters) {
  return std::any_of(parameters.sections().begin(), parameters.sections().end(), [](const Section &section) {
    return std::any_of(section.settings.begin(), section.settings.end(),
                       [](const Setting &setting) { return setting.data_source().has_value(); });
  });
}

} // namespace

Checkpoint::Checkpoint(output::OutputDirectory &directory, const Parameters &parameters,
                       const DiscretizationBase &space)
    : directory_(directory), space_(space), parameters_(parameters), path_(directory.path() / file_name) {}

void Checkpoint::identify_run() {
  if (!fingerprints_.mesh.empty())
    return;
  numbers_ = space_.canonical_numbers();
  fingerprints_ = take_fingerprints(parameters_, space_, numbers_);
}

/// The values pass through rank 0 one range of numbers at a time, so no rank ever holds them all.
std::uint64_t Checkpoint::first_of_range(int rank) const {
  return std::min(space_.n_global(), rank * (space_.n_global() / space_.comm.size() + 1));
}

std::string Checkpoint::range_in_bytes(const algebra::Vector &now, const algebra::Vector &before) const {
  std::vector<std::vector<NumberedValues>> outgoing(space_.comm.size());
  for (int i = 0; i < space_.n_owned(); ++i)
    outgoing[numbers_[i] / first_of_range(1)].push_back({numbers_[i], {now[i], before[i]}});
  std::vector<Values> range(first_of_range(space_.comm.rank() + 1) - first_of_range(space_.comm.rank()));
  for (const std::vector<NumberedValues> &part : space_.comm.exchange(outgoing))
    for (const NumberedValues &entry : part)
      range[entry.number - first_of_range(space_.comm.rank())] = entry.values;
  return to_bytes(range);
}

void Checkpoint::write(const RunState &state, const output::Series::Mark &series) {
  const Timers::Scope timer(space_.timers, Phase::output);
  identify_run();
  directory_.claim(file_name);
  std::optional<AtomicFile> file;
  std::uint32_t crc = 0;
  const auto append = [&](const std::string &bytes) {
    crc = extended_crc(crc, bytes);
    file->write(bytes);
  };
  space_.comm.on_root([&] {
    for (; n_states_in_text_ < series.states.size(); ++n_states_in_text_)
      states_text_.append(states_text_.empty() ? "" : ",")
          .append(state_text(series.states[n_states_in_text_]));
    file.emplace(path_);
    append(signature + std::to_string(checkpoint_format) + "\n");
    CheckpointHeader header{space_.n_global_cells,
                            space_.n_global(),
                            fingerprints_,
                            output::points_header(*space_.problem),
                            state,
                            {series.folder, {}, series.history_bytes, series.points_bytes},
                            species_names(*space_.problem),
                            {}};
    for (const algebra::Vector &amounts : state.now.amounts)
      header.has_amounts.push_back(!amounts.empty());
    append(to_line(std::move(header), states_text_));
  });
  const auto append_ranges = [&](const std::string &own) {
    for (int r = 0; r < space_.comm.size(); ++r) {
      if (r > 0 && r == space_.comm.rank())
        space_.comm.send(own, 0);
      space_.comm.on_root([&] { append(r == 0 ? own : space_.comm.receive(r)); });
    }
  };
  for (std::size_t s = 0; s < state.species.size(); ++s) {
    const SpeciesRecord &record = state.species[s];
    append_ranges(range_in_bytes(state.now.u[s], state.before.u[s]));
    if (record.has_guide)
      append_ranges(range_in_bytes(record.guide, record.guide_before));
    if (!state.now.amounts[s].empty())
      append_ranges(range_in_bytes(state.now.amounts[s], state.before.amounts[s]));
  }
  space_.comm.on_root([&] {
    file->write(&crc, sizeof crc);
    file->commit(true);
  });
}

void Checkpoint::refuse(const std::string &cause) const {
  throw InputError(path_.string(), cause,
                   "Restore the right files, or start afresh with Time/Resume = false");
}

/// After the whole file has been checked.
std::string Checkpoint::read_header(int &stored_format) const {
  std::ifstream file(path_, std::ios::binary);
  std::string buffer(1 << 20, '\0');
  file.getline(buffer.data(), 64);
  const std::string first_line = buffer.c_str();
  if (!starts_with(first_line, signature))
    refuse("the checkpoint is damaged or unreadable: it does not start like one");
  for (int known = 1; known <= checkpoint_format; ++known)
    stored_format = first_line == signature + std::to_string(known) ? known : stored_format;
  if (stored_format == 0)
    refuse("the checkpoint has format " + quote(first_line.substr(signature.size())) +
           ", and this version of Acute reads up to " + std::to_string(checkpoint_format));

  file.seekg(0);
  std::uint32_t crc = 0, stored = 0;
  for (std::uint64_t left = std::filesystem::file_size(path_) - sizeof stored; left > 0 && file;) {
    file.read(buffer.data(), static_cast<std::streamsize>(std::min<std::uint64_t>(left, buffer.size())));
    crc = extended_crc(crc, std::string_view(buffer).substr(0, file.gcount()));
    left -= file.gcount();
  }
  if (!file.read(reinterpret_cast<char *>(&stored), sizeof stored) || stored != crc)
    refuse("the checkpoint is damaged: it is truncated, or its checksum is wrong");
  std::string line;
  std::getline(std::getline(file.seekg(0), line), line);
  return line;
}

void Checkpoint::read_values(std::istream &file, algebra::Vector &now, algebra::Vector &before) const {
  std::string own;
  for (int r = 0; r < space_.comm.size(); ++r) {
    std::string bytes;
    space_.comm.on_root([&] {
      bytes.resize((first_of_range(r + 1) - first_of_range(r)) * sizeof(Values));
      if (!file.read(bytes.data(), static_cast<std::streamsize>(bytes.size())))
        refuse("the checkpoint is damaged: it has too few values");
    });
    if (r > 0 && space_.comm.is_root())
      space_.comm.send(bytes, r);
    else if (r == space_.comm.rank())
      own = r == 0 ? std::move(bytes) : space_.comm.receive(0);
  }
  now = before = space_.zero_vector();
  const std::vector<Values> range = from_bytes<Values>(own);

  std::vector<std::vector<NumberedValues>> lists(space_.comm.size());
  for (const std::uint64_t number : numbers_)
    lists[number / first_of_range(1)].push_back({number, {}});
  lists = space_.comm.exchange(lists);
  for (std::vector<NumberedValues> &list : lists)
    for (NumberedValues &entry : list)
      entry.values = range[entry.number - first_of_range(space_.comm.rank())];
  lists = space_.comm.exchange(lists);
  std::vector<std::size_t> next(lists.size(), 0);
  for (int i = 0; i < space_.n_local(); ++i) {
    const std::size_t holder = numbers_[i] / first_of_range(1);
    const Values &values = lists[holder][next[holder]++].values;
    now[i] = values[0];
    before[i] = values[1];
  }
}

void Checkpoint::compare_data(const Fingerprints &stored, int stored_format, RunState &state) const {
  const std::string
      cause =
          "The coefficients, conditions, initial value or scheme differ from those of the checkpoint's run",
      effect = ". Its steps stand as they were taken; to take them anew, set Time/Resume = false.";
  if (stored_format > 1) {
    std::vector<std::string> names = fingerprints_.differences(stored);
    constexpr std::size_t most_names = 6;
    if (names.size() > most_names) {
      names[most_names - 1] = "and " + count_text(names.size() - most_names + 1) + " more";
      names.resize(most_names);
    }
    state.data_have_changed = !names.empty();
    if (state.data_have_changed)
      space_.log.warning(cause + " (" + join(names, ", ") + ")" + effect);
  } else if (stored.formulas != fingerprints_.formulas) {
    space_.log.warning(cause + effect);
    state.data_have_changed = true;
    PastVerdict &past = state.species.front().past;
    past.verdict = certificate::Verdict::undecided;
    past.why_undecided =
        "A checkpoint of format 1 does not record the verdict on its steps, which had other data.";
  } else if (uses_data(parameters_)) {
    space_.log.warning(
        "A checkpoint of format 1 does not record the values in tables and fields. They are taken to be the "
        "same as in its run.");
  }
}

std::optional<std::pair<RunState, output::Series::Mark>> Checkpoint::read() {
  if (!space_.comm.any(space_.comm.is_root() && std::filesystem::exists(path_)))
    return std::nullopt;
  std::string line;
  int stored_format = 0;
  space_.comm.on_root([&] { line = read_header(stored_format); });
  space_.comm.broadcast(line);
  stored_format = static_cast<int>(space_.comm.max(static_cast<std::uint64_t>(stored_format)));
  std::optional<CheckpointHeader> header = header_from(line, stored_format);
  if (!header)
    refuse("the checkpoint is damaged: its header cannot be read");
  identify_run();
  if (header->fingerprints.data.count("Scheme/Degree") > 0
          ? header->cells == space_.n_global_cells && header->vertices != space_.n_global()
          : space_.degree > 1)
    refuse("the checkpoint's run had another Scheme/Degree, or another mesh");
  if (header->vertices != space_.n_global() || header->fingerprints.mesh != fingerprints_.mesh)
    refuse("the checkpoint is from another mesh (" + counted(header->cells, "cell") + " there, " +
           (header->cells == space_.n_global_cells ? "as here, but in other places or another order"
                                                   : count_text(space_.n_global_cells) + " here") +
           ")");
  if (header->species != species_names(*space_.problem))
    refuse("the checkpoint's run had other Species sections" +
           (header->species.front().empty() ? "" : " (" + join(header->species, ", ") + ")"));
  if (header->points != output::points_header(*space_.problem))
    refuse("the checkpoint's run had other Point sections, so points.csv cannot go on");
  compare_data(header->fingerprints, stored_format, header->state);

  std::ifstream file;
  space_.comm.on_root(
      [&] { std::getline(std::getline(file = std::ifstream(path_, std::ios::binary), line), line); });
  RunState &state = header->state;
  for (std::size_t s = 0; s < state.species.size(); ++s) {
    SpeciesRecord &record = state.species[s];
    read_values(file, state.now.u[s], state.before.u[s]);
    if (record.has_guide)
      read_values(file, record.guide, record.guide_before);
    if (header->has_amounts[s])
      read_values(file, state.now.amounts[s], state.before.amounts[s]);
    // Such as where the data of an older format are unknown, or u has become a name.
    state.data_have_changed =
        state.data_have_changed || header->has_amounts[s] != space_.problem->species(s).has_storage();
  }
  directory_.adopt(file_name);
  return std::pair(std::move(header->state), std::move(header->series));
}

} // namespace acute::simulation
