#pragma once

#include <CLI/CLI.hpp>
#include <QJsonValue>
#include <QString>

#include "core/run/run_folder.h"

namespace evoke {

// Each adds subcommands, whose callbacks do the work and throw on failure.
void addDataCommands(CLI::App& app);
void addDoctorCommand(CLI::App& app);
void addModelCommands(CLI::App& app);
void addResultCommands(CLI::App& app);
void addTimecourseCommand(CLI::App& app);

void print(const QString& text);
void printJson(const QJsonValue& json);
/// To standard error, so that it never mixes with results.
void say(const QString& text);

CLI::Option* addText(CLI::App* command, const std::string& name, QString& value, const std::string& help);
CLI::Option* addTexts(CLI::App* command, const std::string& name, QStringList& values, const std::string& help);
void addDevice(CLI::App* command, QString& device);
/// Refuses an output whose folder does not exist, or that is one of the inputs.
void requireWritable(const QString& output, const QStringList& inputs = {});

} // namespace evoke
