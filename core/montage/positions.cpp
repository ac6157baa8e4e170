#include "core/montage/positions.h"

#include <Eigen/Geometry>
#include <QRegularExpression>
#include <cmath>

#include "core/base/error.h"

namespace evoke {
namespace {

constexpr double degree = pi / 180;

/// On the left side; azimuth runs from the nose (0) to the inion (180).
Position leftPoint(double polarDegrees, double azimuthDegrees) {
    const double radius = std::sin(polarDegrees * degree);
    return {-radius * std::sin(azimuthDegrees * degree), radius * std::cos(azimuthDegrees * degree),
            std::cos(polarDegrees * degree)};
}

/// Row 0 is Fp and 16 is O. A row is the circle through its midline point and its two points on the ring of
/// Fpz, T7 and Oz; `eighths` counts from the midline (0) to that ring (8), and on down to the equator (10).
Position rowPoint(Index row, Index eighths) {
    const double azimuth = 18 + 9.0 * row;
    if (row == 0 || row == 16) return leftPoint(72, row == 0 ? 9.0 * eighths : 180 - 9.0 * eighths);
    if (eighths >= 8) return leftPoint(72 + 9.0 * (eighths - 8), azimuth);
    const Position middle = leftPoint(std::abs(72 - 9.0 * row), row < 8 ? 0 : 180);
    const Position side = leftPoint(72, azimuth);
    const Position axis = Position::UnitX().cross(side - middle).normalized();
    const Position centre = axis * axis.dot(middle);
    const Position from = middle - centre;
    const Position to = side - centre;
    const double angle = std::atan2(axis.dot(from.cross(to)), from.dot(to));
    return centre + Eigen::AngleAxisd(angle * eighths / 8, axis) * from;
}

const QRegularExpression& electrodePattern() {
    static const QRegularExpression pattern(R"(^([A-Z]+?)(Z|\d{1,2})(H?)$)");
    return pattern;
}

/// The centre of the sphere that fits best, or the origin if the points cannot tell.
Position sphereCentre(const std::vector<Position>& points) {
    if (points.size() < 8) return Position::Zero();
    Matrix design(4, points.size());
    Matrix squares(1, points.size());
    for (Index i = 0; i < design.cols(); ++i) {
        design.col(i) << 2 * points[i], 1;
        squares(0, i) = points[i].squaredNorm();
    }
    const Position centre = solve(timesTransposed(design, design), timesTransposed(design, squares)).col(0).head(3);
    return centre.allFinite() && centre.norm() < 0.7 * std::sqrt(squares.mean()) ? centre : Position::Zero();
}

double splineKernel(double cosine) {
    double sum = 0;
    double previous = 1;
    double legendre = cosine;
    for (int n = 1; n <= 50; ++n) {
        const double square = 1.0 * n * (n + 1) * n * (n + 1);
        sum += (2 * n + 1) / (square * square) * legendre;
        previous = std::exchange(legendre, ((2 * n + 1) * cosine * legendre - n * previous) / (n + 1));
    }
    return sum / (4 * pi);
}

Matrix kernelRows(const std::vector<Position>& sources, const std::vector<Position>& targets) {
    Matrix rows = Matrix::Ones(std::ssize(targets), std::ssize(sources) + 1);
    for (Index t = 0; t < rows.rows(); ++t) {
        for (Index s = 0; s + 1 < rows.cols(); ++s) rows(t, s) = splineKernel(targets[t].dot(sources[s]));
    }
    return rows;
}

QString undecorated(const QString& name) {
    static const QRegularExpression decoration(
        R"(^(EEG[ _.:-]*|RAW_)(?=[A-Z])|[ _-]+(REF|LE|AR|AVG?|CAR|[AM]1[+/]?[AM]2|[AM][12])$|[. ]+$)");
    return name.trimmed().toUpper().remove(decoration);
}

const QRegularExpression& pairPattern() {
    static const QRegularExpression pattern(R"(^([A-Z]+\d*H?) ?[-:/] ?(\w+)$)");
    return pattern;
}

} // namespace

QString canonicalName(const QString& name) {
    static const QRegularExpression zeroForO(R"(^(P?)0([1-9]|10|Z)$)");
    static const QMap<QString, QString> renamed{{"T3", "T7"}, {"T4", "T8"}, {"T5", "P7"}, {"T6", "P8"}};
    const QString plain = undecorated(name);
    if (plain.startsWith("P0") || plain == "0Z") return QString(plain).replace(zeroForO, "\\1O\\2");
    return renamed.value(plain, plain);
}

QString commonReference(const QStringList& names) {
    QStringList references;
    for (const QString& name : names) {
        const auto pair = pairPattern().match(undecorated(name));
        if (pair.hasMatch() && standardPosition(pair.captured(1))) references << pair.captured(2);
    }
    return references.size() > 1 && references.count(references[0]) == references.size() ? references[0] : QString();
}

QStringList electrodeNames(const QStringList& names) {
    static const QRegularExpression padded(R"(^(FP|AF|F|FC|C|CP|T|P|O)0([1-9])$)");
    const QString reference = commonReference(names);
    QStringList plain;
    for (const QString& name : names) {
        const auto pair = pairPattern().match(plain.emplace_back(undecorated(name)));
        if (!reference.isEmpty() && pair.captured(2) == reference) plain.back() = pair.captured(1);
    }
    const bool padsNumbers =
        std::ranges::any_of(plain.filter(padded), [](const QString& own) { return own[0] != 'P'; });
    const auto placed = std::ranges::count_if(plain, [](const QString& own) { return !!standardPosition(own); });
    const bool zeroIsO = 2 * placed > plain.size() && !plain.contains("03");
    for (QString& name : plain) {
        if (padsNumbers) name.replace(padded, "\\1\\2");
        if (zeroIsO && (name == "01" || name == "02")) name[0] = 'O';
        name = canonicalName(name);
    }
    return plain;
}

Index findChannel(const QStringList& names, const QString& wanted) { return findChannels(names, {wanted})[0]; }

Indices findChannels(const QStringList& names, const QStringList& wanted) {
    Indices found;
    for (const QString& name : wanted) found.push_back(names.indexOf(name));
    if (std::ranges::count(found, -1) == 0) return found;
    const auto match = [&](const QStringList& known, const QStringList& keys) {
        for (Index i = 0; i < keys.size(); ++i) {
            if (found[i] < 0 && known.count(keys[i]) == 1) found[i] = known.indexOf(keys[i]);
        }
    };
    const auto canonical = [](QStringList list) {
        for (QString& name : list) name = canonicalName(name);
        return list;
    };
    match(electrodeNames(names), electrodeNames(wanted));
    match(canonical(names), canonical(wanted));
    return found;
}

std::optional<Position> standardPosition(const QString& name) {
    static const QStringList rows{"FP",  "AFP", "AF",  "AFF", "F",   "FFC", "FC",  "FCC", "C",
                                  "CCP", "CP",  "CPP", "P",   "PPO", "PO",  "POO", "O"};
    const auto match = electrodePattern().match(canonicalName(name));
    if (!match.hasMatch()) return std::nullopt;
    const QString letters = match.captured(1);
    const Index number = match.captured(2).toLongLong();
    // The 10-20 system's O9 and O10 are the 10-05 system's I1 and I2.
    if (match.captured() == "O9" || match.captured() == "O10") return standardPosition(number == 9 ? "I1" : "I2");
    if (number > 10 || (number == 0 && match.captured(2) != "Z")) return std::nullopt;
    const Index eighths = (number + 1) / 2 * 2 - match.captured(3).size();
    // Near the ears, T takes the place of C in a row's name.
    const Index row = rows.indexOf(eighths >= 7 ? QString(letters).replace('T', 'C') : letters);
    Position position;
    if (eighths < 0 || ((row <= 0 || row == 16) && eighths > 2)) return std::nullopt;
    if (row >= 0) {
        position = rowPoint(row, eighths);
    } else if (letters == "N" || letters == "NFP") {
        position = leftPoint(letters == "N" ? 90 : 81, 9.0 * eighths);
    } else if (letters == "I" || letters == "OI") {
        position = leftPoint(letters == "I" ? 90 : 81, 180 - 9.0 * eighths);
    } else if ((letters == "A" || letters == "M") && eighths == 2) {
        position = leftPoint(100, letters == "A" ? 92 : 112);
    } else {
        return std::nullopt;
    }
    if (number % 2 == 0) position.x() = -position.x();
    return position;
}

Messages completePositions(std::vector<Channel>& channels) {
    Messages warnings;
    QStringList names;
    std::vector<Position> given;
    for (const Channel& channel : channels) {
        names << channel.name;
        if (channel.position) given.push_back(*channel.position);
    }
    // BioSemi's A1, B1 and C1 are sockets, not places.
    const bool socketNames = names.contains("A3") && names.contains("A4");
    const Position centre = sphereCentre(given);
    Numbers agreement;
    const QStringList electrodes = electrodeNames(names);
    const auto standardOf = [&](const Channel& own) { return standardPosition(electrodes[&own - channels.data()]); };
    for (Channel& channel : channels) {
        if (!channel.position) continue;
        channel.position = (*channel.position - centre).normalized();
        if (const auto standard = standardOf(channel); standard && !socketNames)
            agreement.push_back(standard->dot(*channel.position));
    }
    const bool contradicted = agreement.size() >= 3 && quantile(agreement, 0.5) < std::cos(35 * degree);
    if (contradicted)
        warnings
            << "The given electrode positions contradict the channel names (other axes?), so 10-05 positions are used.";
    QStringList unplaced;
    for (Channel& channel : channels) {
        if (!socketNames && (contradicted || !channel.position)) channel.position = standardOf(channel);
        if (!channel.position && channel.kind == ChannelKind::Eeg) unplaced << channel.name;
    }
    if (!unplaced.isEmpty()) {
        warnings << Message(
            "These channels have no known position; they are kept, but left off scalp maps: %1. "
            "data.montage names an electrode file.",
            unplaced);
    }
    return warnings;
}

Indices mirrorChannels(const QStringList& names) {
    Indices mirrors;
    for (const QString& name : electrodeNames(names)) {
        const auto match = electrodePattern().match(name);
        const Index number = match.captured(2).toLongLong();
        const QString other = match.captured(1) + toText(number % 2 == 1 ? number + 1 : number - 1) + match.captured(3);
        mirrors.push_back(!standardPosition(name) ? -1 : number == 0 ? std::ssize(mirrors) : findChannel(names, other));
    }
    return mirrors;
}

Eigen::Vector2d flatten(const Position& position) {
    return position.head<2>().normalized() * std::acos(std::clamp(position.z(), -1.0, 1.0)) / (pi / 2);
}

Position unflatten(const Eigen::Vector2d& point) {
    const double polar = point.norm() * pi / 2;
    const Eigen::Vector2d level = point.normalized() * std::sin(polar);
    return {level.x(), level.y(), std::cos(polar)};
}

Matrix splineWeights(const std::vector<Position>& sources, const std::vector<Position>& targets) {
    const Index count = std::ssize(sources);
    Matrix system = Matrix::Ones(count + 1, count + 1);
    system.topRows(count) = kernelRows(sources, sources);
    system.diagonal().array() += 1e-5;
    system(count, count) = 0;
    return times(kernelRows(sources, targets), solve(system, Matrix::Identity(count + 1, count)));
}

} // namespace evoke
