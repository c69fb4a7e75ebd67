#include <acute/base/error.h>

#include <deal.II/base/exceptions.h>

#include <filesystem>
#include <new>

namespace acute {

Error current_error() {
  constexpr const char *out_of_memory = "The memory ran out. Use a coarser mesh, or more nodes.";
  try {
    throw;
  } catch (const Error &error) {
    return error;
  } catch (const std::bad_alloc &) {
    return {ExitCode::failure, out_of_memory};
  } catch (const dealii::ExcOutOfMemory &) {
    return {ExitCode::failure, out_of_memory};
  } catch (const std::filesystem::filesystem_error &error) {
    return {ExitCode::failure, error.path1().string() + ": " + error.code().message() +
                                   ". Check the free space and the permissions there."};
  } catch (const std::exception &error) {
    return {ExitCode::failure, std::string("Unexpected failure: ") + error.what()};
  } catch (...) {
    return {ExitCode::failure, "Unexpected failure in a library."};
  }
}

} // namespace acute
