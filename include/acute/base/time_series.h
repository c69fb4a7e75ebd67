// A value that a table gives as a function of time.
#pragma once

#include <algorithm>
#include <vector>

namespace acute {

/// Linear between its rows, and constant beyond them. Where a time is repeated it jumps, and has the later
/// value at that time itself.
struct TimeSeries {
  std::vector<double> times, values; ///< not empty; the times never fall

  double operator()(double time) const {
    const std::size_t k = std::upper_bound(times.begin(), times.end(), time) - times.begin();
    if (k == 0 || k == times.size())
      return k == 0 ? values.front() : values.back();
    return values[k - 1] + (time - times[k - 1]) / (times[k] - times[k - 1]) * (values[k] - values[k - 1]);
  }
};

} // namespace acute
