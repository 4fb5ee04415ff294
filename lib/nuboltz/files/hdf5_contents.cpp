#include <algorithm>
#include <array>
#include <cstring>
#include <nuboltz/files/damage_guard.hpp>
#include <nuboltz/files/hdf5_contents.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz::hdf5 {
namespace {

struct Link {
  std::string name;
  H5L_type_t type;
  std::size_t target_size;
};

herr_t note_link(hid_t /*group*/, const char* name, const H5L_info_t* link, void* links) {
  static_cast<std::vector<Link>*>(links)->push_back(
      {name, link->type, link->type == H5L_TYPE_HARD ? 0 : link->u.val_size});
  return 0;
}

/// The same for all paths to an object.
std::string identity_of(hid_t object) {
#if H5_VERSION_GE(1, 12, 0)
  H5O_info2_t info{};
  H5Oget_info3(object, &info, H5O_INFO_BASIC);
  return text(info.fileno, ":",
              std::string_view(reinterpret_cast<const char*>(&info.token), sizeof(info.token)));
#else
  H5O_info_t info{};
  H5Oget_info(object, &info);
  return text(info.fileno, ":", info.addr);
#endif
}

std::string link_fault(hid_t group, const Link& link) {
  const std::string cause = last_error();
  std::vector<char> target(std::min<std::size_t>(link.target_size, 1 << 16) + 2);
  if (link.type == H5L_TYPE_HARD ||
      H5Lget_val(group, link.name.c_str(), target.data(), target.size() - 2, H5P_DEFAULT) < 0) {
    return text("cannot be opened (", cause, ")");
  }
  const char* file = nullptr;
  const char* object = nullptr;
  if (link.type == H5L_TYPE_EXTERNAL &&
      H5Lunpack_elink_val(target.data(), target.size(), nullptr, &file, &object) >= 0) {
    return text("is a link to ", object, " in the file ", file,
                ", which is missing or cannot be opened; a relative name counts from the folder ",
                "of the file with the link");
  }
  return text("is a link to ", target.data(), ", which is not there");
}

class ContentsWalk {
 public:
  explicit ContentsWalk(const std::string& file) : file_(file) {}

  void visit(hid_t group, const std::string& path) {
    constexpr std::size_t deepest = 32;
    const std::string identity = identity_of(group);
    if (ancestors_.size() > deepest || std::ranges::count(ancestors_, identity) > 0) {
      return;
    }
    ancestors_.push_back(identity);
    std::vector<Link> links;
    if (H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, note_link, &links) < 0) {
      throw InputError(file_, ": is damaged (", last_error(), ")");
    }
    for (const Link& link : links) {
      follow(group, link, text(path, "/", link.name));
    }
    ancestors_.pop_back();
  }

  Contents contents;

 private:
  void follow(hid_t group, const Link& link, const std::string& path) {
    constexpr Index most_links = 1'000'000;
    if (++links_ > most_links) {
      throw InputError(file_, ": has more than ", most_links, " groups and datasets");
    }
    const DamageGuard guard(file_);
    const Id object(H5Oopen(group, link.name.c_str(), H5P_DEFAULT));
    if (object < 0) {
      contents.broken_links[path] = link_fault(group, link);
    }
    if (object < 0 || H5Iget_type(object) == H5I_DATASET) {
      contents.datasets.push_back(path);
    } else if (H5Iget_type(object) == H5I_GROUP) {
      visit(object, path);
    }
  }

  const std::string& file_;
  std::vector<std::string> ancestors_;
  Index links_ = 0;
};

}  // namespace

Contents contents_of(hid_t file, const std::string& path) {
  ContentsWalk walk(path);
  walk.visit(Id(H5Gopen2(file, "/", H5P_DEFAULT)), "");
  return std::move(walk.contents);
}

}  // namespace nuboltz::hdf5
