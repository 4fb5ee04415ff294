#include <cerrno>
#include <cstring>
#include <nuboltz/io/history.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {

void History::append(const Row& row) {
  on_first_rank(comm_, [&] {
    std::vector<std::string> names;
    std::vector<std::string> values;
    for (const auto& [name, value] : row) {
      names.push_back(name);
      values.push_back(name == "step" ? text(static_cast<long long>(value)) : exact_text(value));
    }
    if (!file_.is_open()) {
      file_.open(path_);
      file_ << joined(names, ",") << '\n';
    }
    if (!(file_ << joined(values, ",") << std::endl)) {
      throw Error(path_, ": cannot be written: ", std::strerror(errno));
    }
  });
}

}  // namespace nuboltz
