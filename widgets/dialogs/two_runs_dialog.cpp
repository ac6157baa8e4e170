#include "widgets/dialogs/two_runs_dialog.h"

#include "core/run/tables.h"
#include "widgets/controls/controls.h"
#include "widgets/state/setting_titles.h"

namespace evoke {

void showTwoRuns(const RunResults& first, const RunResults& second, QWidget* parent) {
    const QStringList names{shortPath(first.folder.path()), shortPath(second.folder.path())};
    QList<QStringList> scores;
    for (int side = 1; const RunResults* run : {&first, &second}) {
        const QString score = run->summary["main_score"].toString();
        for (const QJsonValue model : run->summary["models"].toArray()) {
            const QString name = resultName(run->summary, model.toObject()) + ": " + scoreTitle(score);
            auto row = std::ranges::find(scores, name, [](const QStringList& own) { return own[0]; });
            if (row == scores.end()) row = scores.insert(row, {name, {}, {}});
            (*row)[side] = QString::number(model["mean"][score].toDouble(), 'f', 3);
            if (model["sd"][score].isDouble())
                (*row)[side] += " ± " + QString::number(model["sd"][score].toDouble(), 'f', 3);
        }
        ++side;
    }
    QList<QStringList> settings = describeChanges(first.folder.study(), second.folder.study());
    for (const ModelSpec& spec : first.folder.study().models) {
        if (!second.folder.study().modelLabels().contains(spec.label)) continue;
        const QJsonObject other = second.folder.study().model(spec.label).parameters;
        for (const QString& name : spec.parameters.keys()) {
            if (other.contains(name) && other[name] != spec.parameters[name])
                settings.append({spec.label + ": " + name, spec.parameters[name].toVariant().toString(),
                                 other[name].toVariant().toString()});
        }
    }
    auto* dialog = new QDialog(parent);
    dialog->setAttribute(Qt::WA_DeleteOnClose);
    dialog->setWindowTitle(Text::tr("Compare two runs"));
    auto* layout = new QVBoxLayout(dialog);
    const auto add = [&](const char* name, const QString& title, const QString& column,
                         const QList<QStringList>& rows) {
        QTableWidget* table = plainTable(name, title, QStringList{column} + names);
        table->horizontalHeader()->setSectionResizeMode(QHeaderView::Stretch);
        fillTable(table, rows);
        layout->addWidget(plainLabel(title, "heading"));
        layout->addWidget(table);
    };
    add("twoScores", Text::tr("Scores"), Text::tr("Model"), scores);
    add("twoSettings", settings.isEmpty() ? Text::tr("The settings are the same") : Text::tr("Settings that differ"),
        Text::tr("Setting"), settings);
    dialog->resize(820, 520);
    dialog->show();
}

} // namespace evoke
