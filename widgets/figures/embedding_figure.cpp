#include "core/base/hdf5_file.h"
#include "core/base/random.h"
#include "core/embed/decision_space.h"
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
    /// Whether the points follow the model's decision.
    bool decides = false;
    /// Separation ratios in all features: of the test trials, and of the training trials.
    double separation = NAN;
    double trainingSeparation = NAN;
    /// Of the test trials: the model's own, and that of their neighbours in the plot.
    double modelAuc = NAN;
    double classAuc = NAN;
    /// Of neighbours among test and training trials, for telling people apart: in all features, and in the decision.
    double peopleAuc = NAN;
    double decisionPeopleAuc = NAN;
};

Indices rowsOfRoles(const Indices& roles, Index one, Index other) {
    Indices rows = sequence(std::ssize(roles));
    std::erase_if(rows, [&](Index row) { return roles[row] != one && roles[row] != other; });
    return rows;
}

Indices picked(const Indices& values, const Indices& rows) {
    Indices some;
    for (const Index row : rows) some.push_back(values[row]);
    return some;
}

Indices trialLabels(const Epochs& epochs, const Indices& trials) {
    Indices labels;
    for (const Index trial : trials) labels.push_back(epochs.trials.at(trial).label);
    return labels;
}

double peopleAucOf(const Epochs& epochs, const Matrix& points, const Indices& trials) {
    const QStringList names = epochs.subjects();
    Indices people;
    for (const Index trial : trials) people.push_back(names.indexOf(epochs.trials.at(trial).subject));
    return neighbourAuc(points, people);
}

/// A row for each stored feature. The first release stored the test trials' alone, and then the others are NaN.
Matrix storedProbabilities(const Hdf5File& file, const Study& study, const Indices& trials, const Indices& roles) {
    if (file.names().contains("features/probabilities")) return file.readMatrix("features/probabilities");
    const Indices tested = file.read<Index>("trials");
    const Matrix known = file.readMatrix(formatted("probabilities/%1", study.evaluation.shots.at(0)));
    Matrix all = Matrix::Constant(std::ssize(trials), known.cols(), NAN);
    for (const Index row : rowsOfRoles(roles, 0, 0)) {
        const Index place = std::ranges::find(tested, trials[row]) - tested.begin();
        if (place < known.rows()) all.row(row) = known.row(place);
    }
    return all;
}

Embedding modelFeatures(const FigureSource& source, const TaskId& task, const FigureRequest& request) {
    const RunFolder& run = source.run->folder;
    const Epochs& epochs = source.epochs();
    if (!run.isFinished(task)) run.requireFinished(task.label);
    const Hdf5File file(run.taskPath(task));
    const Indices trials = file.read<Index>("features/trials");
    const Indices roles = file.read<Index>("features/roles");
    const Index extra = QStringList{"test", "training", "mirror"}.indexOf(request.trials);
    if (std::ranges::count(roles, extra) == 0) refuse(Text::tr("'%1' does not use mirror trials."), task.label);
    const Matrix components = file.readMatrix("features/components");
    const Matrix probabilities = storedProbabilities(file, run.study(), trials, roles);
    const Indices tested = rowsOfRoles(roles, 0, 0);
    const Indices shown = rowsOfRoles(roles, 0, extra);
    const Indices real = rowsOfRoles(roles, 0, 1);
    const bool whole = probabilities.allFinite();
    const Matrix decision = decisionSpace(components, probabilities, whole ? rowsOfRoles(roles, 1, 1) : tested);
    const QJsonObject facts = file.readMeta();
    const bool decides = request.space == "decision" && (whole || extra == 0);
    return {.points = (decides ? decision : components)(shown, Eigen::all),
            .trials = picked(trials, shown),
            .roles = picked(roles, shown),
            .decides = decides,
            .separation = facts["separation_ratio"].toDouble(NAN),
            .trainingSeparation = facts["training_separation_ratio"].toDouble(NAN),
            .modelAuc = multiclassAuc(probabilities(tested, Eigen::all), trialLabels(epochs, picked(trials, tested))),
            .peopleAuc = peopleAucOf(epochs, components(real, Eigen::all), picked(trials, real)),
            .decisionPeopleAuc = whole ? peopleAucOf(epochs, decision(real, Eigen::seqN(0, probabilities.cols() - 1)),
                                                     picked(trials, real))
                                       : NAN};
}

Embedding rawFeatures(const Epochs& epochs) {
    Embedding features{.trials = Random(1).sample(sequence(epochs.count()), 2000)};
    Matrix rows(std::ssize(features.trials), epochs.valuesPerTrial());
    for (Index i = 0; i < rows.rows(); ++i) {
        rows.row(i) =
            Eigen::Map<const Eigen::RowVectorXf>(epochs.trial(features.trials[i]).data(), rows.cols()).cast<double>();
    }
    const Matrix gram = timesTransposed(rows, rows);
    const Matrix distances = ((-2 * gram).colwise() + gram.diagonal()).rowwise() + gram.diagonal().transpose();
    features.separation = separationRatio(distances.cwiseMax(0).cwiseSqrt(), trialLabels(epochs, features.trials));
    features.points = principalComponents(rows, 50);
    features.roles.resize(rows.rows());
    features.peopleAuc = peopleAucOf(epochs, features.points, features.trials);
    return features;
}

QString separationInWords(const Embedding& embedding, const QString& name) {
    QStringList words{formatted(Text::tr("%1: %2 are shown."), name,
                                counted(embedding.points.rows(), Text::tr("%1 trial"), Text::tr("%1 trials")))};
    const auto add = [&](const QString& pattern, double value, int decimals) {
        if (!std::isnan(value)) words << formatted(pattern, QString::number(value, 'f', decimals));
    };
    add(Text::tr("The model's own AUC is %1."), embedding.modelAuc, 2);
    add(Text::tr("In its decision alone, people score %1."), embedding.decisionPeopleAuc, 2);
    add(Text::tr("The separation ratio of all features is %1."), embedding.separation, 3);
    add(Text::tr("The separation ratio of the training trials is %1."), embedding.trainingSeparation, 3);
    return words.join(' ');
}

Panel scatter(const FigureSource& source, const FigureRequest& request, const Embedding& embedding,
              const QString& model) {
    const Epochs& epochs = source.epochs();
    std::map<Index, Index> predicted;
    if (request.colourBy == "correctness" && !model.isEmpty()) {
        const Predictions all = source.model(model, request).predictions.of(epochs, {}, 0);
        const Indices classes = predictedClasses(all.probabilities);
        for (std::size_t row = 0; row < classes.size(); ++row) {
            // The features are those of each trial's first window.
            if (all.folds[row] == request.fold && all.segments[row] == 0) predicted[all.trials[row]] = classes[row];
        }
    }
    const QStringList subjects = epochs.subjects();
    const Indices mirrored = mirroredClasses(epochs.classes);
    const QStringList names = request.colourBy == "subject" ? subjects
                              : request.colourBy == "class"
                                  ? epochs.classes
                                  : QStringList{Text::tr("Right"), Text::tr("Wrong"), Text::tr("Not tested")};
    const QStringList roles{"%1", Text::tr("%1, training"), Text::tr("%1, mirrored")};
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
    const QString name = model.isEmpty() ? Text::tr("Raw epochs") : model;
    const auto twoDecimals = [](double auc) { return std::isnan(auc) ? QString("–") : QString::number(auc, 'f', 2); };
    Panel panel{.title = formatted(Text::tr("%1\nClasses %2, people %3"), name, twoDecimals(embedding.classAuc),
                                   twoDecimals(embedding.peopleAuc)),
                .xLabel = formatted(axis, 1),
                .yLabel = formatted(axis, 2),
                .square = true,
                .name = name};
    if (request.kind == "pca" && embedding.decides && epochs.classes.size() == 2) {
        panel.xLabel = formatted(Text::tr("Log-odds of %1"), epochs.classes[1]);
        panel.yLabel = Text::tr("Largest other direction");
    }
    for (auto& [key, group] : groups) panel.series.push_back(std::move(group));
    return panel;
}

} // namespace

Figure embeddingFigure(const FigureSource& source, const FigureRequest& request) {
    const bool raw = request.raw || !source.run;
    QStringList models{raw ? QString() : source.preferredModel(request)};
    if (!request.secondModel.isEmpty() && request.secondModel != models[0]) models << request.secondModel;
    const QString method = request.kind == "pca" ? "PCA" : "t-SNE";
    Figure figure{.title = method, .rows = {{}}};
    for (const QString& model : models) {
        if (!model.isEmpty() && request.fold >= std::ssize(source.results().folder.folds()))
            refuse(Text::tr("The run has no such fold."));
        const QString key = model.isEmpty()
                                ? method
                                : formatted("%1 %2 %3 %4 %5 %6 %7", method, request.space, request.fold, request.window,
                                            request.trials, model, source.run->folder.path());
        const auto embedding = source.cache->get("embedding", key, [&] {
            Embedding features = model.isEmpty()
                                     ? rawFeatures(source.epochs())
                                     : modelFeatures(source, {model, request.fold, 0, request.window}, request);
            const auto progress = [&](double fraction) {
                request.reporter({{"event", "progress"}, {"fraction", fraction}});
            };
            // The decision's axes are principal ones already, and those of the training trials.
            features.points = request.kind != "pca" ? tsne(features.points, {.progress = progress})
                              : features.decides    ? Matrix(features.points.leftCols(2))
                                                    : principalComponents(features.points, 2);
            const Indices tested = rowsOfRoles(features.roles, 0, 0);
            features.classAuc = neighbourAuc(features.points(tested, Eigen::all),
                                             trialLabels(source.epochs(), picked(features.trials, tested)));
            return features;
        });
        figure.rows[0].push_back(scatter(source, request, *embedding, model));
        figure.notes << separationInWords(*embedding, figure.rows[0].back().name);
        if (model.isEmpty()) continue;
        figure.title = formatted(
            embedding->decides ? Text::tr("%1 of what decides, in fold %2") : Text::tr("%1 of the features in fold %2"),
            method, request.fold + 1);
        if (request.space == "decision" && !embedding->decides)
            figure.notes << Text::tr(
                "This model was trained by an earlier release, which kept the decision for test trials only.");
    }
    figure.notes << Text::tr(
        "Classes: the AUC of each test trial's 15 nearest neighbours in the plot. People: the same for telling people "
        "apart, in all features of test and training trials. 0.5 is mixed, and so is a ratio of 1.");
    return figure;
}

} // namespace evoke
