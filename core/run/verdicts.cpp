#include "core/base/error.h"
#include "core/base/files.h"
#include "core/base/translation.h"
#include "core/run/explanation.h"

// Explanations in plain words.
namespace evoke {
namespace {

QString threeDecimals(const QJsonValue& value) { return QString::number(value.toDouble(), 'f', 3); }

QString outcome(bool passed) { return passed ? Text::tr("passed") : Text::tr("failed"); }

QString maskingInWords(const QJsonValue& check, const QString& pattern, const QString& notApplying) {
    if (!check["applies"].toBool(true)) return notApplying;
    return formatted(pattern, threeDecimals(check["drop"]), threeDecimals(check["limit"]),
                     outcome(check["passed"].toBool()));
}

qint64 wholeMilliseconds(const QJsonValue& seconds) { return std::llround(1000 * seconds.toDouble()); }

} // namespace

QString pInWords(double p) { return "p = " + QString::number(p, 'g', p < 0.00995 ? 1 : 2); }

QStringList checksInWords(const QJsonObject& checks) {
    const QString chance =
        formatted(Text::tr("The model's AUC is %1, and must exceed %2: %3."), threeDecimals(checks["auc"]),
                  threeDecimals(checks["auc_limit"]), outcome(checks["above_chance"].toBool()));
    if (const QJsonValue test = checks["permutation"]; test.isObject()) {
        return {test["passed"].toBool() ? Text::tr("A reliable moment") : Text::tr("No reliable moment"),
                formatted(Text::tr("The permutation test gives %1, and allows %2 at most: %3."),
                          pInWords(test["p"].toDouble()), test["limit"].toDouble(), outcome(test["passed"].toBool()))};
    }
    const QJsonValue random = checks["randomised"];
    return {checks["reliable"].toBool()        ? Text::tr("Passes the checks")
            : checks["time_reliable"].toBool() ? Text::tr("Electrodes unreliable")
                                               : Text::tr("Unreliable"),
            chance,
            maskingInWords(checks["time"], Text::tr("Masking the salient moment costs %1 AUC, and must exceed %2: %3."),
                           Text::tr("The time check does not apply: the epoch is too short.")),
            maskingInWords(checks["electrodes"],
                           Text::tr("Masking the top electrodes costs %1 AUC, and must exceed %2: %3."),
                           Text::tr("The electrode check does not apply to one electrode.")),
            random.isObject()
                ? formatted(Text::tr("With shuffled weights the map correlates %1, and may reach %2: %3."),
                            threeDecimals(random["correlation"]), threeDecimals(random["limit"]),
                            outcome(random["passed"].toBool()))
                : Text::tr("The shuffling check does not apply: the model has no weights.")};
}

QStringList momentsInWords(const QJsonObject& description) {
    QStringList lines;
    for (const QJsonValue moment : description["moments"].toArray()) {
        QStringList traits = toStrings(moment["prior_components"]);
        if (description["classes"].toObject().size() > 2)
            traits << formatted(Text::tr("class %1"), moment["class"].toString());
        if (moment["top_frequency_hz"].isDouble())
            traits << formatted(Text::tr("most at %1 Hz"), moment["top_frequency_hz"].toDouble());
        lines << formatted(Text::tr("%1 to %2 ms, peak at %3 ms%4, at %5; %6."), wholeMilliseconds(moment["start_s"]),
                           wholeMilliseconds(moment["end_s"]), wholeMilliseconds(moment["peak_s"]),
                           traits.isEmpty() ? QString() : formatted(" (%1)", traits),
                           toStrings(moment["top_channels"]).mid(0, 3), pInWords(moment["p"].toDouble()));
    }
    if (lines.isEmpty()) lines << Text::tr("There is no reliable moment: nothing passes the permutation test.");
    return lines;
}

} // namespace evoke
