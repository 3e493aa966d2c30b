// Passes the saw's signals, one to a line on stdin, on to the server.

#pragma once

#include <string>
#include <vector>

#include "running.h"
#include "service.h"

// Returns at the end of the input. Throws std::invalid_argument for a signal that is malformed or refused.
void ReportSignals(Service& service, const std::string& job_id, const std::vector<Books>& books);
