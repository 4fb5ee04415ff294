#pragma once

#include <nuboltz/petsc/options.hpp>

namespace nuboltz {

/// The options by topic, wrapped for a terminal.
std::string help_text(const std::vector<Declaration>& declarations);

/// The options as Markdown, one table per topic.
std::string help_markdown(const std::vector<Declaration>& declarations);

}  // namespace nuboltz
