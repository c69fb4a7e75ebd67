// SIGTERM, SIGINT, SIGHUP and SIGUSR1 ask a run to stop with exit code 5.
#pragma once

#include <acute/base/files.h>

namespace acute::signals {

/// For the program's .preinit_array. UCX takes SIGHUP over when it is loaded, so under nohup the signal is
/// blocked before that. Open MPI 5 writes files as it starts, so SIGXFSZ is ignored this early too.
void before_libraries_load();

/// From here on such a signal ends the process at once, unless a Deferral lives. A write past the file
/// size limit or to a closed pipe becomes an error instead of a signal.
void install_handlers();

/// While it lives, renaming this file is the last thing that a process so ended does.
class RenameOnStop {
public:
  RenameOnStop(const Path &from, const Path &to);
  RenameOnStop(const RenameOnStop &) = delete;
  RenameOnStop &operator=(const RenameOnStop &) = delete;
  ~RenameOnStop();

private:
  std::size_t slot_ = 0;
};

/// While it lives, a signal is only noted, for a loop that can save its state first.
class Deferral {
public:
  Deferral();
  Deferral(const Deferral &) = delete;
  Deferral &operator=(const Deferral &) = delete;
  ~Deferral();

private:
  bool was_deferred_;
};

/// Whether this process got a signal.
bool received();

/// A signal that comes while this lives takes effect when it dies, so that one rank can tidy up first.
class Postponement {
public:
  Postponement();
  Postponement(const Postponement &) = delete;
  Postponement &operator=(const Postponement &) = delete;
  ~Postponement();

private:
  bool was_deferred_;
};

} // namespace acute::signals
