// The first pass over a parameter file in JSON or XML.
#pragma once

#include "parameter_entries.h"

namespace acute {

/// Opens the sections and declares the entries. Returns the texts as ParameterHandler can parse them, without
/// the entries that are faulty. InputError if the text is no JSON or XML.
SectionTexts mend_parameter_tree(Syntax syntax, const std::string &text, const Path &path,
                                 Parameters &parameters, ParameterEntries &entries);

} // namespace acute
