#include <gtest/gtest.h>

#include <nuboltz/support/error.hpp>
#include <nuboltz/support/threads.hpp>
#include <thread>

namespace nuboltz::test {
namespace {

TEST(Threads, TakeEachEntryOnceAndLeaveSomeCallsToTheMainOne) {
  std::vector<int> visits(1000);
  std::vector<std::thread::id> callers;
  share_entries(3, std::ssize(visits), [&](Index entry, Index thread) {
    visits[entry] += is_main_thread() == (thread == 0) ? 1 : 100;
    on_main_thread([&] { callers.push_back(std::this_thread::get_id()); });
  });
  EXPECT_EQ(visits, std::vector(1000, 1));
  EXPECT_EQ(callers, std::vector(1000, std::this_thread::get_id()));
}

TEST(Threads, ThrowWhatTheFirstTaskThrew) {
  for (const Index threads : {1, 4}) {
    try {
      share_tasks(threads, 200, [](Index task, Index /*thread*/) {
        if (task % 50 == 17) {
          on_main_thread([&] { throw Error("task ", task); });
        }
      });
      ADD_FAILURE();
    } catch (const Error& error) {
      EXPECT_STREQ(error.what(), "task 17");
    }
  }
}

}  // namespace
}  // namespace nuboltz::test
