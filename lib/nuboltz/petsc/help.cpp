#include <nuboltz/petsc/help.hpp>

namespace nuboltz {
namespace {

std::string wrapped(const std::string& sentence) {
  constexpr std::size_t width = 100;
  const std::string indent(5, ' ');
  std::string result;
  std::string line = indent;
  for (const std::string& word : split(sentence, ' ')) {
    if (line.size() + 1 + word.size() > width) {
      result += line + "\n";
      line = indent;
    }
    line += " " + word;
  }
  return result + line + "\n";
}

std::string accepted_values(const Declaration& declaration) {
  const std::string& unit = declaration.option.unit;
  return declaration.values + (unit.empty() ? "" : " [" + unit + "]");
}

std::string meaning(const Declaration& declaration) {
  const std::string& fallback = declaration.fallback;
  return declaration.option.help + (fallback.empty() ? "." : ". Default: " + fallback + ".");
}

}  // namespace

std::string help_text(const std::vector<Declaration>& declarations) {
  std::string result;
  std::string topic;
  for (const Declaration& declaration : declarations) {
    if (declaration.topic != topic) {
      topic = declaration.topic;
      result += text("\n", topic, "\n");
    }
    result += text("  ", declaration.option.name, " <", accepted_values(declaration), ">\n",
                   wrapped(meaning(declaration)));
  }
  return result;
}

std::string help_markdown(const std::vector<Declaration>& declarations) {
  std::string result;
  std::string topic;
  for (const Declaration& declaration : declarations) {
    if (declaration.topic != topic) {
      topic = declaration.topic;
      result += text("\n## ", topic, "\n\n| Option | Value | Meaning |\n|---|---|---|\n");
    }
    result += text("| `", declaration.option.name, "` | ", accepted_values(declaration), " | ",
                   meaning(declaration), " |\n");
  }
  return result;
}

}  // namespace nuboltz
