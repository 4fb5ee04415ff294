#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace nuboltz {

/// What points and commas mean in the numbers of one table. 1,234 alone does not tell, so all
/// fields are shown to it before any is read.
class NumberMarks {
 public:
  void observe(std::string_view field);

  /// Whether the field, like 1,234, has a mark that the rest of the table leaves in doubt.
  [[nodiscard]] bool is_ambiguous(std::string_view field) const;

  /// Nothing if the field is no finite number, or is ambiguous.
  [[nodiscard]] std::optional<double> number(std::string_view field) const;

 private:
  struct Use {
    bool is_decimal = false;
    bool groups_thousands = false;
  };

  Use point_;
  Use comma_;
};

}  // namespace nuboltz
