#include <gtest/gtest.h>

#include <helpers/files.hpp>
#include <nuboltz/petsc/command_line.hpp>
#include <nuboltz/stars/profile.hpp>
#include <random>

// Damaged text must be read or refused. NUBOLTZ_FUZZ_ROUNDS makes these longer, for the sanitizers.

namespace nuboltz::test {
namespace {

std::string damaged(std::string words, std::mt19937& random) {
  const std::vector<std::string> pieces{"\n",       "\r",       "\t",
                                        " ",        ",",        ";",
                                        "#",        "\"",       "'",
                                        "-",        ".",        "e",
                                        "D",        "0",        "9999999999999999999",
                                        "1e308",    "1e-320",   "nan",
                                        "-1",       "=",        std::string(1, '\0'),
                                        "\xff\xfe", "\xfe\xff", "\xef\xbb\xbf",
                                        "\xd8",     "r_km",     "density",
                                        "[",        "]",        "(",
                                        ")",        "^",        "/",
                                        "log",      "|",        "&",
                                        "!",        "%",        ":",
                                        "$",        "\\",       "cm",
                                        "1,000",    "1.0-100",  "cell ",
                                        "unit: "};
  const auto below = [&](std::size_t limit) { return random() % limit; };
  for (std::size_t change = below(4); change < 4; ++change) {
    const std::size_t place = below(8) == 0 ? 0 : below(words.size() + 1);
    const std::string copied = words.substr(below(words.size() + 1), below(40));
    words.replace(place, below(3) == 0 ? below(20) : 0,
                  below(3) == 0 ? copied : pieces[below(pieces.size())]);
  }
  return words;
}

void fuzz(const std::string& sample, const std::function<void(const std::string& path)>& read) {
  const char* given = std::getenv("NUBOLTZ_FUZZ_ROUNDS");
  const int rounds = given != nullptr ? std::stoi(given) : 400;
  const Scratch scratch;
  std::mt19937 random(sample.size());
  read(scratch.write("input", sample));
  int refused = 0;
  for (int round = 0; round < rounds; ++round) {
    try {
      read(scratch.write("input", damaged(sample, random)));
    } catch (const InputError& error) {
      EXPECT_NE(std::string(error.what()).find(scratch.path("input")), std::string::npos)
          << error.what();
      ++refused;
    }
  }
  EXPECT_GT(refused, 0);
  EXPECT_LT(refused, rounds);
}

TEST(Fuzz, ProfilesAndProgenitors) {
  for (const char* sample :
       {"# a star\nr_km density temperature electron_fraction velocity\n5 3e14 12 0.29 0\n20 5D12 "
        "11 0.12 -0.001\n150 2e8 1.2 0.49 -0.1\n",
        "2\n1 4.2e30 1e7 8e9 1e9 -2e7 0.42 0\n2 7.1e30 2e7 6e9 1e8 -4e7 0.45 0\n",
        "# a star\nnumber of variables = 3\nye\ndens\ntemp\n5e6 0.42 1e9 8e9\n1.5e7 0.45 1e8 6e9\n",
        "1 2\nmodel_number num_zones\n7 2\n\n1 2 3 4 5\nzone logRho temperature logR ye\n1 7 4e9 "
        "-3.2 0.5\n2 8 6e9 -3.5 0.45\n",
        ",Radius [10^3 m],log10(rho [g "
        "cm^(-3)]),T9,$Y_{e}$,v_km_s\n0,5,14,90,0.3,0\n1,20,12,50,0.1,-300\n",
        "r;rho;T;Ye;t;psi\ncm;g/"
        "cc;K;-;ms;\n500.000,5;3e14;1e11;0,3;1;1,2\n2e6;5e12;9e10;0,1;1;1,1\nSum;1;2\n",
        "% 1: r_areal (cm)\n% 2: nb\n% 3: temperature in K\n% 4: psi\n5e5 0.2 1e11 1.2\n2e6 "
        "1.0-003 9e10 1.1\n",
        "# - {name: r, unit: m}\n# T in K\n# r [2]=rho [3]=T [4]=u\n5e3\t3e14\t1e11\t0\n2e4 "
        "5e12 9.0e10-0.1\n",
        "1- 3 I3 cm Rad Radius\n5- 9 E9.3 [g/cm3] Den Density\n---\n| 5e5 | 14 |\n| 2e6 | 12 |\n",
        "grid  cell outer radius  cell outer velocity  cell density  cell temperature  cell Y_e "
        "H1\n"
        "0: 0 0 --- --- --- ---\n1: 1e7 -2e7 1e9 8e9 0.42 ---\n2: 9e12 0 1e-5 6e4 0.85 0.7\nwind: "
        "0\n"}) {
    fuzz(sample, [](const std::string& path) {
      const Profile profile(path, physical_units);
      EXPECT_TRUE(is_increasing(profile.faces())) << contents_of(path);
      EXPECT_TRUE(is_increasing(profile.core_faces())) << contents_of(path);
    });
  }
}

TEST(OptionsFile, MayHaveATitleButNoOptionWithoutItsDash) {
  const Scratch scratch;
  const auto read = [&](const std::string& first) {
    return expand_options_files({"-options_file", scratch.write("case", first + "\n-cfl 0.3\n")});
  };
  EXPECT_EQ(read("My second case"), (std::vector<std::string>{"-cfl", "0.3"}));
  for (const char* line : {"species 3", "Mesh_cells 4", "species = 3"}) {
    EXPECT_THROW(read(line), InputError) << line;
  }
}

TEST(Fuzz, OptionsFiles) {
  fuzz("# a case\n-mesh_cells 4,5  # cells\n-output 'a b'\n-overwrite\n",
       [](const std::string& path) {
         const std::vector<std::string> words = expand_options_files({"-options_file", path});
         EXPECT_TRUE(words.empty() || words[0].starts_with('-'));
       });
}

}  // namespace
}  // namespace nuboltz::test
