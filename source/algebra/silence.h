#pragma once

#include <iostream>

namespace acute::algebra {

/// Trilinos prints its own complaints, on every rank; we report a failure once, in our words.
class Silence {
public:
  Silence() : out_(std::cout.rdbuf(nullptr)), err_(std::cerr.rdbuf(nullptr)) {}
  Silence(const Silence &) = delete;
  Silence &operator=(const Silence &) = delete;
  ~Silence() {
    std::cout.rdbuf(out_);
    std::cerr.rdbuf(err_);
  }

private:
  std::streambuf *out_, *err_;
};

} // namespace acute::algebra
