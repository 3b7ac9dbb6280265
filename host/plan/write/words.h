// How plans are put into words, the same in every file.
#pragma once

#include <string>
#include <vector>

#include "host/plan/search/plan.h"

namespace dexel::plan {

/// A, B, … Z, AA, AB, …
std::string piece_label(int index);
std::string format_money(double amount);
/// As "m:ss" or "h:mm:ss".
std::string format_duration(std::int64_t milliseconds);
std::string format_error(Length error, Unit unit);
/// With no more digits than it needs, for a file that a program reads.
std::string format_decimal(Length length, Unit unit);
std::string format_degrees(int thousandths);

std::string describe(const Material& material, Unit unit);
/// The part's length and width, or for lumber its length.
std::string size_of_part(const Job& job, const Placement& placement);
/// Its slanted ends or its corners. Empty for a plain rectangle.
std::string describe_shape(const Job& job, const Placement& placement);

struct Purchase {
  int stock = 0;
  int material = 0;
  int count = 0;
};
std::vector<Purchase> shopping_list(const Plan& plan);

/// The share of the stock that ends up in parts.
double yield_of(const Job& job, const Plan& plan);

}  // namespace dexel::plan
