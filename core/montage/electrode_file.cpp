#include "core/montage/electrode_file.h"

#include <QFileInfo>
#include <QRegularExpression>
#include <cmath>

#include "core/base/error.h"
#include "core/io/table.h"
#include "core/io/text.h"
#include "core/montage/positions.h"

namespace evoke {
namespace {

using Rows = std::vector<QStringList>;

Rows wordRows(const QString& path) {
    static const QRegularExpression separator(R"([\s;]+|,\s+|,(?=[^\s]*\.)|(?<=[A-Za-z]),|,(?=[A-Za-z]))");
    Rows rows;
    for (const QString& line : QString::fromUtf8(readText(path)).split('\n')) {
        // Only enclosing quotes go: P3" is an electrode's name.
        static const QRegularExpression quoted(R"re((?<![^\s,;])"([^"]*)"(?![^\s,;]))re");
        const QStringList words = line.trimmed().replace(quoted, "\\1").split(separator, Qt::SkipEmptyParts);
        if (!words.isEmpty() && !words[0].startsWith('#') && !words[0].startsWith('%') && !words[0].startsWith("//"))
            rows.push_back(words);
    }
    return rows;
}

Position positionIn(const QStringList& words, Index first) {
    const QString what = formatted("a coordinate in '%1'", words.join(' ').left(60));
    return {requireNumber(words.value(first), what), requireNumber(words.value(first + 1), what),
            requireNumber(words.value(first + 2), what)};
}

/// EEGLAB's polar form: degrees clockwise from the nose, and a radius that is 0.5 at the equator.
Position fromPolar(double degrees, double radius) {
    constexpr double headMetres = 0.095;
    return headMetres *
           unflatten(2 * radius * Eigen::Vector2d(std::sin(degrees * pi / 180), std::cos(degrees * pi / 180)));
}

std::vector<Electrode> readLocOrSfp(const QString& path, bool polar) {
    std::vector<Electrode> electrodes;
    for (const QStringList& words : wordRows(path)) {
        const bool isTitle = electrodes.empty() && !parseNumber(words.value(1)) && !parseNumber(words.value(2));
        if (isTitle) continue;
        if (words.size() < 4) refuse("the line '%1' has fewer than four values.", words.join(' ').left(60));
        if (polar) {
            const Position row = positionIn(words, 0);
            electrodes.push_back({words.mid(3).join(' '), fromPolar(row[1], row[2])});
        } else {
            electrodes.push_back({words.first(words.size() - 3).join(' '), positionIn(words, words.size() - 3)});
        }
    }
    return electrodes;
}

std::vector<Electrode> readElc(const QString& path) {
    std::vector<Electrode> electrodes;
    QStringList labels;
    QString section;
    double metres = 1e-3;
    for (const QStringList& words : wordRows(path)) {
        if (words[0] == "UnitPosition") {
            metres = words.last() == "m" ? 1 : words.last() == "cm" ? 1e-2 : 1e-3;
        } else if (words[0] == "Positions" || words[0] == "Labels" || words[0].startsWith("Number")) {
            section = words[0];
        } else if (section == "Positions") {
            const Index first = std::max<Index>(0, words.size() - 3);
            electrodes.push_back(
                {words.first(first).join(' ').remove(':').trimmed(), metres * positionIn(words, first)});
        } else if (section == "Labels") {
            labels << words;
        }
    }
    for (Index i = 0; i < std::ssize(electrodes); ++i) {
        if (labels.size() == std::ssize(electrodes)) electrodes[i].name = labels[i];
        if (electrodes[i].name.isEmpty())
            refuse("it has %1 labels for %2 positions.", labels.size(), electrodes.size());
    }
    return electrodes;
}

std::vector<Electrode> readElectrodeTable(const QString& path, bool eeglabAxes) {
    const Table table(path);
    const Index name = table.require({"name", "labels", "label"});
    if (table.find({"theta"}) < 0) std::ignore = table.require({"x"});
    std::vector<Electrode> electrodes;
    for (Index row = 0; row < table.rowCount(); ++row) {
        const QStringList cells = table.texts(row);
        const auto number = [&](const QString& column) -> double {
            const QString cell = cells.value(table.find({column}));
            return isMissing(cell.toStdString())
                       ? NAN
                       : requireNumber(cell, formatted("%1 on line %2", column, table.lineNumber(row)));
        };
        Position place = eeglabAxes ? Position(-number("y"), number("x"), number("z"))
                                    : Position(number("x"), number("y"), number("z"));
        if (!place.allFinite()) place = fromPolar(number("theta"), number("radius"));
        electrodes.push_back(
            {cells[name], place.allFinite() && place.norm() > 0 ? std::optional(place) : std::nullopt});
    }
    return electrodes;
}

} // namespace

bool isElectrodeFile(const QString& path) {
    const QString ending = QFileInfo(path).suffix().toLower();
    if (ending != "tsv") return QStringList{"loc", "locs", "ced", "sfp", "elc"}.contains(ending);
    if (QFileInfo(path).size() > 1'000'000) return false;
    const Table table(path);
    return table.find({"name", "label", "labels"}) >= 0 && table.find({"x"}) >= 0 && table.find({"z"}) >= 0;
}

std::vector<Electrode> readElectrodes(const QString& path) {
    return about(path, [&] {
        const QString ending = QFileInfo(path).suffix().toLower();
        auto electrodes = ending == "elc"                               ? readElc(path)
                          : ending == "sfp" || ending.startsWith("loc") ? readLocOrSfp(path, ending != "sfp")
                                                                        : readElectrodeTable(path, ending == "ced");
        static const QRegularExpression fiducial("^(fid.*|lpa|rpa|nz|nas|nasion|headshape)$",
                                                 QRegularExpression::CaseInsensitiveOption);
        std::erase_if(electrodes, [](const Electrode& electrode) { return electrode.name.contains(fiducial); });
        return electrodes;
    });
}

void placeChannels(const std::vector<Electrode>& electrodes, std::vector<Channel>& channels) {
    QStringList names;
    for (const Electrode& electrode : electrodes) names << electrode.name;
    for (Channel& channel : channels) {
        const Index found = findChannel(names, channel.name);
        channel.position = found >= 0 ? electrodes[found].position : std::nullopt;
    }
}

} // namespace evoke
