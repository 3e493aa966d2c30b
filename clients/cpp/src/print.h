// Knife positions on stdout, remarks on stderr.

#pragma once

#include <string>

#include "cutcore/v1/plan.pb.h"

void Remark(const std::string& text);

// "STATUS_OPTIMAL" gives "optimal".
std::string Word(const std::string& constant);

// The shortest decimal that reads back as `number`.
std::string Figure(double number);

// Remarks on a plan's cycles, open stacks and knife moves, which one that an earlier release stored does not have.
void RemarkOnRunningTotals(const cutcore::v1::Totals& totals);

// Lists where each piece starts and ends.
void PrintKnives(const cutcore::v1::Order& order, const cutcore::v1::PackedPlan& plan);
