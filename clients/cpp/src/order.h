// Reads an order from its JSON form.

#pragma once

#include <string>

#include "cutcore/v1/order.pb.h"

// Throws std::invalid_argument for bad JSON, an unknown field, or a value of the wrong type.
cutcore::v1::Order ParseOrder(const std::string& json);
