#include "core/base/hdf5_file.h"
#include "core/base/random.h"
#include "core/embed/embedding.h"
#include "core/stats/scores.h"
#include "core/study/sides.h"
#include "widgets/figures/kinds.h"

namespace evoke {
namespace {

struct Embedding {
    Matrix points;
    Indices trials;
    /// 0 test, 1 training, 2 mirrored test.
    Indices roles;
    double separation = NAN;
};

Embedding modelFeatures(const RunFolder& run, const TaskId& task, const QString& shown) {
    if (!run.isFinished(task)) run.requireFinished(task.label);
    const Hdf5File file(run.taskPath(task));
    const Indices trials = file.read<Index>("features/trials");
    const Indices roles = file.read<Index>("features/roles");
    const Index extra = QStringList{"test", "training", "mirror"}.indexOf(shown);
    if (std::ranges::count(roles, extra) == 0) refuse(Text::tr("'%1' does not use mirror trials."), task.label);
    Embedding features{.separation = file.readMeta().value("separation_ratio").toDouble(NAN)};
    Indices rows = sequence(std::ssize(trials));
    std::erase_if(rows, [&](Index row) { return roles[row] != 0 && roles[row] != extra; });
    for (const Index row : rows) {
        features.trials.push_back(trials[row]);
        features.roles.push_back(roles[row]);
    }
    features.points = file.readMatrix("features/components")(rows, Eigen::all);
    return features;
}

Embedding rawFeatures(const Epochs& epochs) {
    Embedding features{.trials = Random(1).sample(sequence(epochs.count()), 2000)};
    Matrix rows(std::ssize(features.trials), epochs.valuesPerTrial());
    Indices labels;
    for (Index i = 0; i < rows.rows(); ++i) {
        rows.row(i) =
            Eigen::Map<const Eigen::RowVectorXf>(epochs.trial(features.trials[i]).data(), rows.cols()).cast<double>();
        labels.push_back(epochs.trials[features.trials[i]].label);
    }
    const Matrix gram = timesTransposed(rows, rows);
    const Matrix distances = ((-2 * gram).colwise() + gram.diagonal()).rowwise() + gram.diagonal().transpose();
    features.separation = separationRatio(distances.cwiseMax(0).cwiseSqrt(), labels);
    features.points = principalComponents(rows, 50);
    features.roles.resize(rows.rows());
    return features;
}

Panel scatter(const FigureSource& source, const FigureRequest& request, const Embedding& embedding,
              const QString& model) {
    const Epochs& epochs = source.epochs();
    std::map<Index, Index> predicted;
    if (request.colourBy == "correctness" && !model.isEmpty()) {
        const Predictions all = source.model(model, request).predictions.of(epochs, {}, 0);
        const Indices classes = predictedClasses(all.probabilities);
        for (std::size_t row = 0; row < classes.size(); ++row) {
            if (all.folds[row] == request.fold) predicted[all.trials[row]] = classes[row];
        }
    }
    const QStringList subjects = epochs.subjects();
    const QStringList names = request.colourBy == "subject" ? subjects
                              : request.colourBy == "class"
                                  ? epochs.classes
                                  : QStringList{Text::tr("Right"), Text::tr("Wrong"), Text::tr("Not tested")};
    const QStringList roles{"%1", Text::tr("%1, training"), Text::tr("%1, mirrored")};
    const Indices mirrored = mirroredClasses(epochs.classes);
    std::map<std::pair<Index, Index>, Series> groups;
    for (Index row = 0; row < embedding.points.rows(); ++row) {
        const Index index = embedding.trials[row];
        const Trial& trial = epochs.trials[index];
        const Index role = embedding.roles[row];
        const Index label = role == 2 ? mirrored[trial.label] : trial.label;
        Index colour = request.colourBy == "subject" ? subjects.indexOf(trial.subject) : label;
        if (request.colourBy == "correctness")
            colour = role != 0 || !predicted.contains(index) ? 2 : predicted[index] == trial.label ? 0 : 1;
        Series& group =
            groups
                .try_emplace({-role, colour}, Series{formatted(roles[role], names[colour]),
                                                     {},
                                                     {},
                                                     colour,
                                                     role == 0 ? Series::Style::Dots : Series::Style::Crosses})
                .first->second;
        group.x.push_back(embedding.points(row, 0));
        group.y.push_back(embedding.points.cols() > 1 ? embedding.points(row, 1) : 0);
        group.trials.push_back(index);
    }
    const QString axis = request.kind == "pca" ? Text::tr("Component %1") : "t-SNE %1";
    Panel panel{
        .title = formatted(Text::tr("%1: separation ratio %2"), model.isEmpty() ? Text::tr("Raw epochs") : model,
                           QString::number(embedding.separation, 'f', 3)),
        .xLabel = formatted(axis, 1),
        .yLabel = formatted(axis, 2)};
    for (auto& [key, group] : groups) panel.series.push_back(std::move(group));
    return panel;
}

} // namespace

Figure embeddingFigure(const FigureSource& source, const FigureRequest& request) {
    const bool raw = request.raw || !source.run;
    QStringList models{raw ? QString() : source.preferredModel(request)};
    if (!request.secondModel.isEmpty() && request.secondModel != models[0]) models << request.secondModel;
    const QString method = request.kind == "pca" ? "PCA" : "t-SNE";
    Figure figure{.title = raw ? method : formatted(Text::tr("%1 of the features in fold %2"), method, request.fold),
                  .rows = {{}}};
    for (const QString& model : models) {
        if (!model.isEmpty() && request.fold >= std::ssize(source.results().folder.folds()))
            refuse("the run has no fold %1. Folds count from 0.", request.fold);
        const QString key = model.isEmpty() ? method
                                            : formatted("%1 %2 %3 %4 %5 %6", method, request.fold, request.window,
                                                        request.trials, model, source.run->folder.path());
        const auto embedding = source.cache->get("embedding", key, [&] {
            Embedding features =
                model.isEmpty()
                    ? rawFeatures(source.epochs())
                    : modelFeatures(source.run->folder, {model, request.fold, 0, request.window}, request.trials);
            const auto progress = [&](double fraction) {
                request.reporter({{"event", "progress"}, {"fraction", fraction}});
            };
            features.points = request.kind == "pca" ? principalComponents(features.points, 2)
                                                    : tsne(features.points, {.progress = progress});
            return features;
        });
        figure.rows[0].push_back(scatter(source, request, *embedding, model));
    }
    figure.notes << Text::tr(
        "The separation ratio is the mean distance between classes over that within them, in the full feature space; 1 "
        "is no separation.");
    return figure;
}

} // namespace evoke
