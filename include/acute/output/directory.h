// The output directory, where earlier results and the user's own files must come to no harm.
#pragma once

#include <acute/base/context.h>
#include <acute/base/error.h>
#include <acute/base/signals.h>
#include <acute/output/input_files.h>

#include <optional>

namespace acute::output {

/// Whether a file in a series's folder has one of Acute's names.
bool is_file_of_series(const std::string &name);

/// Results are written to a hidden staging folder, and replace the earlier ones only when all are whole.
/// A hidden list names what Acute wrote; nothing else is ever removed, and a user's file that has one of
/// Acute's names is renamed. No input of the run is removed, replaced or renamed. Calls are collective,
/// except path() and staging().
class OutputDirectory {
public:
  /// Makes the directory, locks it, and sets the status to "running".
  OutputDirectory(Path path, const std::vector<Path> &inputs, Context &context);
  OutputDirectory(const OutputDirectory &) = delete;
  OutputDirectory &operator=(const OutputDirectory &) = delete;
  ~OutputDirectory();

  Context &context() const { return context_; }
  const Path &path() const { return path_; }

  /// Every file or folder written here is moved up by finish().
  Path staging() const { return path_ / ".acute-staging"; }

  /// Stages a file with rank 0's content.
  void stage(const std::string &name, const std::string &content);

  /// For a file or folder that this run writes in place, as it goes. If the run fails, a file claimed as
  /// `restorable` gets back the content that the last finished run gave it.
  void claim(const std::string &name, bool restorable = false);

  /// The same for a file that is known by its content to be Acute's, wherever it came from.
  void adopt(const std::string &name);

  /// Whether Acute wrote the file or folder of this name, which exists. Only rank 0 knows.
  bool is_ours(const std::string &name) const;

  /// Whether a finished run has its results here, or in the folder of a study's run.
  bool has_results() const;

  /// Once all inputs are known, which only rank 0 need know. InputError if writing one of the `outputs`,
  /// which are relative paths, would replace one. Otherwise those that Acute wrote here become the user's, so
  /// that no later run removes them.
  void protect(const std::vector<Path> &inputs, const std::vector<Path> &outputs);

  /// InputError if the file at this relative path is an input. Not collective.
  void check_not_input(const Path &name) const;

  /// Stages the parameters as used. If parameters.prm is itself an input and differs, they get another name.
  void stage_parameters(const std::string &content);

  /// Claims a subfolder and removes the results in it. With `keep`, one that exists stays as it is, and a new
  /// one starts with copies of those of these folders that Acute wrote.
  void claim_for_study(const std::string &name, bool keep, const std::vector<std::string> &to_copy);

  /// Stages these results of a subfolder, which is then stale.
  void stage_from(const std::string &folder, const std::vector<std::string> &names);

  /// Moves the staged files into place, removes Acute's stale ones, and writes log.txt and the status.
  void finish(ExitCode code);

  /// Leaves the earlier results as they were, and sets the status to "failed", or to "stopped" for that
  /// exit code. It is not collective and does not throw: on a full disk it does what it can.
  void abandon(const Error &error) noexcept;

private:
  void open();
  void take_over(const std::string &name);
  void disown(const Path &file);

  Context &context_;
  Path path_;
  InputFiles inputs_;
  std::optional<signals::RenameOnStop> status_on_stop_;
  std::set<std::string> ours_, of_this_run_;
  std::vector<std::string> restorable_;
  int lock_ = -1;
};

} // namespace acute::output
