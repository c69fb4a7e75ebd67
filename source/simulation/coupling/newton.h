// Newton's method on a block, with a line search. Every call is collective.
#pragma once

#include "block.h"

#include <acute/simulation/system.h>

namespace acute::simulation {

class Newton {
public:
  /// For one solve. The block must outlive this. InputError if a formula is bad at x.
  Newton(Block &block, Solution &x, const Settings &settings);

  /// Steps until the block is solved, or `is_enough` says so. False if it gives up; x is then its last
  /// iterate.
  bool iterate(const std::function<bool()> &is_enough = {});
  /// After x or the corrections have been changed from outside.
  void take_iterate();
  /// Counts a step, and shows the progress. Returns whether another is allowed.
  bool count_step();
  /// Throws the ConvergenceError that says where the residual is largest, or the InputError that is to blame.
  [[noreturn]] void give_up() const;

  const Block::Size &size() const { return size_; }
  bool is_solved() const { return size_.excess() <= 1; }

  schemes::Outcome outcome; ///< the counts

private:
  bool rescale();
  bool search_line(double allowed_merit, bool may_rise);

  Block &block_;
  Solution &x_;
  Block::Size size_, start_;
  bool is_steady_;
  std::int64_t most_steps_;
  std::exception_ptr bad_value_; ///< from the last line search
  Log::Progress progress_;
};

} // namespace acute::simulation
