#include "app/cli/commands.h"
void evoke::addResultCommands(CLI::App&) {}
