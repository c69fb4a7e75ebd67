#include <acute/base/signals.h>

#include <acute/base/error.h>

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdio>

namespace acute::signals {
namespace {

std::atomic<bool> deferred{false}, requested{false};

struct Rename {
  std::atomic<bool> is_set{false};
  std::string from, to;
};

/// For the Output directory, a study's folder within it, and that of one run.
std::array<Rename, 3> renames;

void on_signal(int) {
  requested = true;
  if (deferred)
    return;
  for (const Rename &rename : renames)
    if (rename.is_set)
      std::rename(rename.from.c_str(), rename.to.c_str());
  ::_exit(static_cast<int>(ExitCode::stopped));
}

/// A run under nohup is meant to outlive its terminal.
bool ignores_hangup() {
  struct sigaction action {};
  return ::sigaction(SIGHUP, nullptr, &action) == 0 && action.sa_handler == SIG_IGN;
}

} // namespace

void before_libraries_load() {
  std::signal(SIGXFSZ, SIG_IGN);
  if (ignores_hangup()) {
    sigset_t hangup;
    ::sigemptyset(&hangup);
    ::sigaddset(&hangup, SIGHUP);
    ::sigprocmask(SIG_BLOCK, &hangup, nullptr);
  }
}

void install_handlers() {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGTERM, SIGINT, SIGUSR1})
    ::sigaction(signal, &action, nullptr);
  if (!ignores_hangup())
    ::sigaction(SIGHUP, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

RenameOnStop::RenameOnStop(const Path &from, const Path &to) {
  while (renames.at(slot_).is_set)
    ++slot_;
  renames[slot_].from = from.string();
  renames[slot_].to = to.string();
  renames[slot_].is_set = true;
}

RenameOnStop::~RenameOnStop() {
  renames[slot_].is_set = false;
}

Deferral::Deferral() : was_deferred_(deferred.exchange(true)) {}

Deferral::~Deferral() {
  deferred = was_deferred_;
}

bool received() {
  return requested;
}

Postponement::Postponement() : was_deferred_(deferred.exchange(true)) {}

Postponement::~Postponement() {
  deferred = was_deferred_;
  if (requested)
    on_signal(SIGTERM);
}

} // namespace acute::signals
