#include "core/study/array_proposal.h"

#include <QRegularExpression>
#include <numeric>

#include "core/io/array_file.h"

namespace evoke {
namespace {

using Shapes = QMap<QString, Indices>;

Index valueCount(const Indices& shape) { return std::reduce(shape.begin(), shape.end(), Index{1}, std::multiplies()); }

/// The variables whose names differ from this one's only by a number or a phase such as "train", in one place.
/// Returns the name with a capture there; or as it is, if there are none.
QString withCapture(const QString& name, const Shapes& shapes, const QString& subject) {
    static const QRegularExpression piece(R"(\d+|train(ing)?|test(ing)?|calib(ration)?|eval(uation)?)",
                                          QRegularExpression::CaseInsensitiveOption);
    static const QRegularExpression person(R"((^|[^a-z])(s|p|sub|subj|subject|participant)_?$)",
                                           QRegularExpression::CaseInsensitiveOption);
    QString pattern;
    Index done = 0;
    for (const auto& match : piece.globalMatch(name)) {
        const QString before = name.left(match.capturedStart());
        const QRegularExpression alike(
            QRegularExpression::anchoredPattern(QRegularExpression::escape(before) + "(?i:" + piece.pattern() + ')' +
                                                QRegularExpression::escape(name.mid(match.capturedEnd()))));
        const auto siblings = std::ranges::count_if(shapes.keys().filter(alike), [&](const QString& other) {
            return shapes[other].size() == shapes[name].size() &&
                   std::ranges::min(shapes[other]) == std::ranges::min(shapes[name]);
        });
        const bool isNumber = match.captured()[0].isDigit();
        QString capture = match.captured();
        if (isNumber && before.contains(person) && (capture == subject || subject.isEmpty())) {
            capture = "{subject}";
        } else if (siblings > 1) {
            capture = isNumber && !before.contains("ses", Qt::CaseInsensitive) ? "{run}" : "{session}";
        }
        pattern +=
            name.sliced(done, match.capturedStart() - done) + (pattern.contains(capture) ? match.captured() : capture);
        done = match.capturedEnd();
    }
    return pattern + name.sliced(done);
}

/// A vector as long as one axis shows which holds the trials; otherwise time is longest and channels are fewest.
void proposeAxes(const Shapes& shapes, const QString& signal, ReadOptions& options) {
    static const QRegularExpression axisNames("time|chan|elec|^t$", QRegularExpression::CaseInsensitiveOption);
    const Indices shape = shapes[signal];
    Indices order = descendingOrder(Numbers(shape.begin(), shape.end()));
    for (const QString& name : shapes.keys()) {
        const Index size = valueCount(shapes[name]);
        if (name == signal || name.contains(axisNames) || size == 1 || std::ranges::max(shapes[name]) != size) continue;
        if (shape.size() == 2 && size == shape[order[0]]) options.variables["trigger"] = name;
        if (shape.size() != 3 || options.variables.contains("labels")) continue;
        // Between equal sizes, the first axis is NumPy's usual place for trials.
        if (size == shape[order[0]] && (size != shape[order[1]] || order[0] == 0)) std::swap(order[0], order[1]);
        if (size == shape[order[1]]) options.variables["labels"] = name;
    }
    options.axes = QStringList(std::ssize(shape), "trial");
    options.axes[order.front()] = "time";
    options.axes[order.back()] = "channel";
}

} // namespace

ReadOptions proposeArrays(const QString& path, const QString& subject) {
    const Shapes shapes = openArrayFile(path)->shapes();
    if (shapes.isEmpty()) return {};
    const QString signal =
        std::ranges::max(shapes.keys(), {}, [&](const QString& name) { return valueCount(shapes[name]); });
    ReadOptions options{.variables = {{"signal", signal}}};
    if (shapes[signal].size() < 2) return options;
    if (shapes[signal].size() <= 3) proposeAxes(shapes, signal, options);
    static const QRegularExpression rate("(^|\\.)(fs|s_?rate|s_?freq|sampl\\w*)$",
                                         QRegularExpression::CaseInsensitiveOption);
    for (const QString& name : shapes.keys()) {
        if (valueCount(shapes[name]) == 1 && name.contains(rate)) options.variables["sfreq"] = name;
    }
    const QString pattern = withCapture(signal, shapes, subject);
    if (pattern == signal) return options;
    for (QString& name : options.variables) {
        // A companion, such as the labels, may only use the captures that the signal sets.
        const QString own = withCapture(name, shapes, subject);
        const bool fits = std::ranges::none_of(std::array{"{subject}", "{session}", "{run}"}, [&](const char* capture) {
            return own.contains(capture) && !pattern.contains(capture);
        });
        if (fits) name = own;
    }
    return options;
}

} // namespace evoke
