#include "core/montage/electrode_file.h"

#include <Eigen/Geometry>
#include <QFileInfo>
#include <QRegularExpression>
#include <cmath>

#include "core/base/error.h"
#include "core/base/files.h"
#include "core/montage/positions.h"
#include "core/text/table.h"
#include "core/text/text.h"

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
    const Message what("a coordinate in '%1'", words.join(' ').left(60));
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
                       : requireNumber(cell, Message("%1 on line %2", column, table.lineNumber(row)));
        };
        Position place = eeglabAxes ? Position(-number("y"), number("x"), number("z"))
                                    : Position(number("x"), number("y"), number("z"));
        if (!place.allFinite()) place = fromPolar(number("theta"), number("radius"));
        electrodes.push_back(
            {cells[name], place.allFinite() && place.norm() > 0 ? std::optional(place) : std::nullopt});
    }
    return electrodes;
}

/// 0 for the nasion, 1 and 2 for the left and right ear points; -1 for any other name.
Index landmarkOf(const QString& name) {
    static const QRegularExpression landmark(
        "^(?:fid[ _]?)?(?:(nz|nas?|nasion|nose)|"
        "(lpa|lhj|al|left(?:[ _]?(?:ear|pa|(?:pre[ _-]?)?auricular))?|(?<=fid)t9)|"
        "(rpa|rhj|ar|right(?:[ _]?(?:ear|pa|(?:pre[ _-]?)?auricular))?|(?<=fid)t10))$",
        QRegularExpression::CaseInsensitiveOption);
    const auto match = landmark.match(name);
    return match.hasMatch() ? match.lastCapturedIndex() - 1 : -1;
}

/// Turns the electrodes so that x runs from ear to ear and y through the nasion. False without those three points.
bool followLandmarks(const std::vector<Electrode>& points, ElectrodeFile& file) {
    std::array<std::optional<Position>, 3> landmarks;
    for (const Electrode& point : points) {
        if (landmarkOf(point.name) >= 0) landmarks[landmarkOf(point.name)] = point.position;
    }
    if (!landmarks[0] || !landmarks[1] || !landmarks[2]) return false;
    Eigen::Matrix3d axes;
    const Position right = (*landmarks[2] - *landmarks[1]).normalized();
    const Position origin = *landmarks[1] + right * right.dot(*landmarks[0] - *landmarks[1]);
    const Position front = (*landmarks[0] - origin).normalized();
    Position up = right.cross(front);
    if (!(up.norm() > 0.5)) return false;
    double height = 0;
    for (const Electrode& own : file.electrodes) height += own.position ? up.dot(*own.position - origin) : 0;
    if (height < 0) up = -up;
    axes << right.transpose(), front.transpose(), up.transpose();
    // A template's landmarks lie a few degrees off its axes, which are the better ones.
    if (axes.diagonal().minCoeff() > std::cos(10 * pi / 180)) {
        file.axes = "Its nasion and ear points confirm its axes.";
        return true;
    }
    for (Electrode& own : file.electrodes) {
        if (own.position) own.position = axes * (*own.position - origin);
    }
    file.axes = "They are turned to the axes that its nasion and ear points give.";
    return true;
}

void followCoordinateSystem(const QString& path, ElectrodeFile& file) {
    const QJsonObject json = about(path, [&] { return parseJson(readText(path)); });
    file.sources << path;
    const QString system = json["EEGCoordinateSystem"].toString();
    const QString description = json["EEGCoordinateSystemDescription"].toString();
    std::vector<Electrode> landmarks;
    for (const QString kind : {"AnatomicalLandmark", "Fiducials"}) {
        const QJsonObject points = json[kind + "Coordinates"].toObject();
        for (const QString& name : points.keys()) {
            const Numbers xyz = numbersIn(points[name]);
            if (xyz.size() == 3 && json[kind + "CoordinateSystem"].toString(system) == system)
                landmarks.push_back({name, Position(xyz[0], xyz[1], xyz[2])});
        }
    }
    if (followLandmarks(landmarks, file)) return;
    static const QRegularExpression noseFirst("^(EEGLAB|CTF|4DBti|KitYokogawa|ALS)",
                                              QRegularExpression::CaseInsensitiveOption);
    const bool isOther = system.isEmpty() || system == "Other" || system == "n/a";
    if (system.contains(noseFirst) || (isOther && description.contains(QRegularExpression(R"(\bALS\b)")))) {
        for (Electrode& own : file.electrodes) {
            if (own.position) own.position = Position(-own.position->y(), own.position->x(), own.position->z());
        }
        file.axes = Message("In its coordinate system, %1, x points to the nose and y to the left.", system);
    } else if (isOther && !description.contains("RAS")) {
        file.warnings << Message(
            "%1 names no known coordinate system, so x is taken to point to the right and y to the nose.",
            QFileInfo(path).fileName());
    } else {
        file.axes = Message("In its coordinate system, %1, x points to the right and y to the nose.", system);
    }
}

} // namespace

bool isElectrodeFile(const QString& path) {
    const QString ending = QFileInfo(path).suffix().toLower();
    if (ending != "tsv") return QStringList{"loc", "locs", "ced", "sfp", "elc"}.contains(ending);
    if (QFileInfo(path).size() > 1'000'000) return false;
    const Table table(path);
    return table.find({"name", "label", "labels"}) >= 0 && table.find({"x"}) >= 0 && table.find({"z"}) >= 0;
}

ElectrodeFile readElectrodeFile(const QString& path, QString coordinateSystem) {
    return about(path, [&] {
        const QString ending = QFileInfo(path).suffix().toLower();
        const auto points = ending == "elc"                               ? readElc(path)
                            : ending == "sfp" || ending.startsWith("loc") ? readLocOrSfp(path, ending != "sfp")
                                                                          : readElectrodeTable(path, ending == "ced");
        ElectrodeFile file{QFileInfo(path).fileName(), points, "Its format's usual axes are assumed.", {}, {path}};
        static const QRegularExpression outline("^(fid.*|headshape)$", QRegularExpression::CaseInsensitiveOption);
        std::erase_if(file.electrodes,
                      [](const Electrode& own) { return own.name.contains(outline) || landmarkOf(own.name) >= 0; });
        const QString own = path.chopped(std::min(path.size(), qsizetype{14})) + "coordsystem.json";
        if (path.endsWith("electrodes.tsv") && QFileInfo::exists(own)) coordinateSystem = own;
        if (!followLandmarks(points, file) && !coordinateSystem.isEmpty())
            followCoordinateSystem(coordinateSystem, file);
        return file;
    });
}

std::vector<Electrode> readElectrodes(const QString& path) { return readElectrodeFile(path).electrodes; }

void placeChannels(const std::vector<Electrode>& electrodes, std::vector<Channel>& channels) {
    QStringList names;
    QStringList wanted;
    for (const Electrode& electrode : electrodes) names << electrode.name;
    for (const Channel& channel : channels) wanted << channel.name;
    const Indices found = findChannels(names, wanted);
    for (std::size_t c = 0; c < found.size(); ++c)
        channels[c].position = found[c] >= 0 ? electrodes[found[c]].position : std::nullopt;
}

} // namespace evoke
