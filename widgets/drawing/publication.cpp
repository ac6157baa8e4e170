#include "widgets/drawing/publication.h"

#include <QFileInfo>
#include <QRegularExpression>

#include "core/base/files.h"
#include "core/run/tables.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

struct ExportItem {
    QString name;
    QString model;
    /// Without its ending.
    QString file;
};

std::vector<ExportItem> itemsOf(const FigureSource& source) {
    std::vector<ExportItem> items;
    const RunFolder& run = source.results().folder;
    for (const FigureKind& kind : figureKinds()) {
        const QStringList controls = kind.controls.split(' ');
        // Those that page through recordings or trials are for checking the data.
        if (controls.contains("file") || controls.contains("trial")) continue;
        if (!controls.contains("model")) items.push_back({kind.name, {}, kind.name});
        for (const QString& label : controls.contains("model") ? run.study().modelLabels() : QStringList())
            items.push_back({kind.name, label, kind.name + '-' + QFileInfo(run.modelFolder(label)).fileName()});
    }
    static const QRegularExpression unsafe(R"([^\w+-])");
    for (const QString& name : keptStyles(source).keys()) {
        if (name.contains('+') || name.contains(':'))
            items.push_back({name, {}, QString(name).replace(unsafe, "_").left(150)});
    }
    return items;
}

} // namespace

std::vector<FigureRequest> viewsIn(const QString& name, const FigureRequest& request) {
    static const QMap<QString, QString FigureRequest::*> texts{
        {"model", &FigureRequest::model},     {"beside", &FigureRequest::secondModel},
        {"subject", &FigureRequest::subject}, {"channel", &FigureRequest::channel},
        {"class", &FigureRequest::className}, {"score", &FigureRequest::score},
        {"method", &FigureRequest::method},   {"band", &FigureRequest::rhythm}};
    // A value may hold either sign, so they part the name only before a kind or a key.
    QStringList kinds = explanationMethods();
    for (const FigureKind& kind : figureKinds()) kinds << kind.name;
    const QRegularExpression joint(name.contains('=') ? R"(\+(?=(?:)" + kinds.join('|') + ")(?:[+:]|$))" : R"(\+)");
    static const QRegularExpression beforeKey(":(?=[a-z]+=)");
    std::vector<FigureRequest> views;
    for (const QString& part : name.split(joint)) {
        QStringList choices = part.split(beforeKey);
        FigureRequest& view = views.emplace_back(request);
        view.kind = choices.takeFirst();
        std::ignore = figureKind(view.kind);
        for (const QString& choice : choices) {
            const QString key = choice.section('=', 0, 0);
            const QString value = choice.section('=', 1);
            bool isNumber = false;
            if (texts.contains(key)) {
                view.*texts[key] = value;
            } else if (key == "time") {
                view.seconds = value.toDouble(&isNumber);
                if (!isNumber || !std::isfinite(*view.seconds)) refuse("'%1' is not a time in seconds.", value);
            } else {
                refuse("a view has no choice '%1'. %2", key, didYouMean(key, texts.keys() << "time"));
            }
        }
    }
    return views;
}

Figure namedFigure(const FigureSource& source, const QString& name, const FigureRequest& request, bool plain) {
    const std::vector<FigureRequest> views = viewsIn(name, request);
    if (views.size() == 1) return makeFigure(source, views[0]);
    std::vector<Figure> parts;
    for (const FigureRequest& view : views)
        parts.push_back(styled(makeFigure(source, view), plain ? FigureStyle() : keptStyle(source, view.kind)));
    return composedFigure(std::move(parts));
}

Numbers animationTimes(const FigureSource& source, const QString& name) {
    const auto hasCursor = [](const FigureRequest& view) {
        return figureKind(view.kind).controls.split(' ').contains("time");
    };
    if (std::ranges::none_of(viewsIn(name, {}), hasCursor))
        refuse(Text::tr("This figure has no time cursor, so it cannot be animated."));
    constexpr Index mostFrames = 64;
    const Epochs& epochs = source.epochs();
    Numbers seconds;
    for (Index t = 0; t < epochs.length; t += (epochs.length - 1) / mostFrames + 1)
        seconds.push_back(epochs.secondsAt(t));
    return seconds;
}

void exportAll(const FigureSource& source, const QString& folder, const QString& format, const QJsonObject& overrides,
               const Reporter& reporter) {
    const std::vector<ExportItem> items = itemsOf(source);
    for (const char* part : {"/figures", "/tables"}) makeFolder(folder + part);
    for (const QString& kind : tableKinds()) {
        const TextTable table = resultTable(source.results().summary, kind);
        if (table.rows.isEmpty()) continue;
        for (const char* ending : {"csv", "tex", "md"})
            writeFile(formatted("%1/tables/%2.%3", folder, kind, ending), formatTable(table, ending));
        reporter({{"event", "written"}, {"file", "tables/" + kind}});
    }
    for (const auto& [name, model, file] : items) {
        QJsonObject keys = keptStyle(source, name).toJson();
        for (const QString& key : overrides.keys()) keys[key] = overrides[key];
        const FigureStyle style = FigureStyle::fromJson(keys);
        Figure figure;
        try {
            figure = styled(namedFigure(source, name, {.model = model, .method = "eigen-cam"}), style);
        } catch (const InputError& reason) {
            // Not every run has every figure: a classical decoder has no training curves.
            reporter({{"event", "skipped"}, {"file", "figures/" + file}, {"message", reason.what()}});
            continue;
        }
        for (const QString& ending : {format, QString("csv")})
            writeFigure(formatted("%1/figures/%2.%3", folder, file, ending), figure, style.size);
        reporter({{"event", "written"}, {"file", "figures/" + file}});
    }
}

} // namespace evoke
