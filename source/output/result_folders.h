// Folders of results: which files in them are Acute's, and how to remove, copy and move those alone.
#pragma once

#include <acute/base/log.h>
#include <acute/output/input_files.h>

#include <string>

namespace acute::output {

/// A link counts even if it leads nowhere.
bool is_there(const Path &path);

/// The hidden list of the names that Acute wrote in a folder.
std::set<std::string> read_list(const Path &folder);
void write_list(const Path &folder, const std::set<std::string> &names);

/// Renames a file of the user's to NAME.kept, with a warning.
void set_aside(const Path &path, Log &log);

/// Removes a file; or of a folder, what Acute wrote in it, and the folder if nothing is left. Inputs stay.
void remove_results(const Path &path, const InputFiles &inputs);

/// Copies a folder's list, and all that it names.
void copy_results(const Path &from, const Path &to);

/// Moves what a folder holds into another, where the user's files are left or set aside.
void merge_folder(const Path &from, const Path &to, Log &log);

} // namespace acute::output
