#include <unistd.h>

#include <QApplication>
#include <QDir>
#include <QJsonDocument>
#include <iostream>

#include "app/cli/commands.h"
#include "core/base/error.h"
#include "core/run/process.h"

namespace evoke {

void print(const QString& text) { std::cout << text.toStdString() << '\n' << std::flush; }

void printJson(const QJsonValue& json) {
    print((json.isArray() ? QJsonDocument(json.toArray()) : QJsonDocument(json.toObject())).toJson().trimmed());
}

void say(const QString& text) { std::cerr << text.toStdString() << '\n'; }

CLI::Option* addText(CLI::App* command, const std::string& name, QString& value, const std::string& help) {
    return command->add_option_function<std::string>(
        name, [&value](const std::string& text) { value = toText(text); }, help);
}

CLI::Option* addTexts(CLI::App* command, const std::string& name, QStringList& values, const std::string& help) {
    const auto store = [&values](const std::vector<std::string>& texts) {
        for (const std::string& text : texts) values << toText(text);
    };
    return command->add_option_function<std::vector<std::string>>(name, store, help)
        ->allow_extra_args(!name.starts_with('-'));
}

void addDevice(CLI::App* command, QString& device) {
    addText(command, "--device", device, "Where networks run; auto takes CUDA if there is one")
        ->check(CLI::IsMember({"auto", "cpu", "cuda"}));
}

void requireWritable(const QString& output, const QStringList& inputs) {
    const QFileInfo file(output);
    if (!file.dir().exists()) refuse("%1: its folder does not exist. Make it first.", output);
    if (file.isDir()) refuse("%1: is a folder. Name a file.", output);
    for (const QString& input : inputs) {
        if (file.exists() && file == QFileInfo(input))
            refuse("%1: is also an input, and would be overwritten. Name another file.", output);
    }
}

namespace {

void openWorkbench(const QString& path) {
    if (!path.isEmpty() && !QFileInfo::exists(path)) refuse("%1: does not exist.", path);
    if (!qEnvironmentVariableIsSet("DISPLAY") && !qEnvironmentVariableIsSet("WAYLAND_DISPLAY") &&
        !qEnvironmentVariableIsSet("QT_QPA_PLATFORM")) {
        refuse("the workbench needs a display, and there is none. 'evoke --help' lists what works without one.");
    }
    const QByteArray program = QFile::encodeName(programPath("evoke-workbench"));
    execl(program, program.constData(), path.isEmpty() ? nullptr : QFile::encodeName(path).constData(), nullptr);
    fail("%1 could not be started. Reinstall Evoke.", program);
}

int run(int argc, char** argv) {
    // Figures need Qt's widgets but no display; the other commands start faster without them.
    const bool draws = argc > 1 && QStringList{"figure", "report", "export"}.contains(argv[1]);
    int one = 1;
    if (draws) qputenv("QT_QPA_PLATFORM", "offscreen");
    if (draws) qputenv("QT_LOGGING_RULES", "*.warning=false");
    const auto application =
        draws ? std::make_unique<QApplication>(one, argv) : std::make_unique<QCoreApplication>(one, argv);

    CLI::App app("Evoke: a workbench for decoding EEG. With no command it opens the window.", "evoke");
    app.set_version_flag("--version", "Evoke " EVOKE_VERSION);
    app.require_subcommand(0, 1);
    QString path;
    auto* open = app.add_subcommand("open", "Open the workbench")->callback([&] { openWorkbench(path); });
    addText(open, "path", path, "A recording, study or run folder");
    addDataCommands(app);
    addModelCommands(app);
    addResultCommands(app);
    addDoctorCommand(app);
    try {
        app.parse(argc, argv);
    } catch (const CLI::RuntimeError& error) {
        return error.get_exit_code();
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : 2;
    }
    if (app.get_subcommands().empty()) openWorkbench({});
    return 0;
}

} // namespace
} // namespace evoke

int main(int argc, char** argv) {
    try {
        return evoke::run(argc, argv);
    } catch (const std::exception& error) {
        evoke::reportFailure(evoke::messageOf(error), "evoke: ");
        return dynamic_cast<const evoke::InputError*>(&error) != nullptr ? 2 : 1;
    }
}
