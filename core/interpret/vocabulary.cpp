#include "core/interpret/vocabulary.h"

#include <QRegularExpression>

namespace evoke {
namespace {

QRegularExpression wordsLike(const QString& pattern) {
    return QRegularExpression(pattern, QRegularExpression::CaseInsensitiveOption);
}

/// Without the type that EDF puts before a label, a unit in brackets, or the dots that pad it.
QString bareName(const QString& name) {
    static const auto decoration = wordsLike(R"(^EEG[ ._-]+|\s*[(\[].*[)\]]$|-Ref$|\.+$)");
    return name.trimmed().remove(decoration);
}

} // namespace

bool namesLabels(const QString& name) {
    static const auto labels = wordsLike(
        R"(^((event[ _]?)?(markers?|mrk|mkr)|(feedback)?events?|labels?|annotations?)[ _-]?(\d+|ch(an(nel)?)?|codes?|id|value(int)?)?$|^elements$)");
    return bareName(name).contains(labels);
}

std::optional<TimeName> timeNamedBy(const QString& name) {
    static const auto time = wordsLike(
        R"(^(?:(?:t|secs?|seconds)(?![a-z])|(?:(?:lsl|unix|utc|device|system|local|abs|absolute|elapsed|sample|eeg))"
        R"([ _.-]?)?(?:date[ _]?)?time[ _]?(?:stamp)?s?|elapsed)[ _.]*[(\[]?(?:s|secs?|seconds|(?<ms>ms|msecs?|millis(?:econds)?)|)"
        R"((?<us>[uμ]s|usec|micros(?:econds)?)|(?<ns>ns|nanos(?:econds)?))?[)\]]?(?::.*)?$)");
    const auto match = time.match(name.normalized(QString::NormalizationForm_KC).trimmed());
    if (!match.hasMatch()) return std::nullopt;
    static const auto plain =
        wordsLike(R"(^(t|secs?|seconds|time ?_?(stamps?|s|ms|sec)?)(:.*|\s*[(\[](m?s|sec)[)\]])?$)");
    TimeName found{.isPlain = name.contains(plain)};
    for (const auto& [unit, seconds] : {std::pair("ms", 1e-3), {"us", 1e-6}, {"ns", 1e-9}}) {
        if (match.hasCaptured(unit)) found.secondsPerStamp = seconds;
    }
    return found;
}

double secondsPerStampOfSize(double stamp) {
    return stamp > 1e17 ? 1e-9 : stamp > 1e14 ? 1e-6 : stamp > 1e11 ? 1e-3 : 1;
}

ChannelKind kindOfName(const QString& name) {
    static const auto trigger = wordsLike(
        R"(^(status|(trig(ger)?s?|trg|stim(ulus|uli)?|ttl)[ _-]?(\d+|ch(an(nel)?)?|codes?|line|in)?|(sti|din)[ _]?\d+|sti)$)");
    static const auto clock = wordsLike(R"(^(t|times?|seconds|time[ _]?stamps?)$)");
    static const auto eye = wordsLike(
        R"(EOG|^(LOC|ROC)\b|^[HV]EO[LRUD]?[ _+-]?\d?$|^[LIS]O[12]$|^[LR][HV]E$|^((LEFT|RIGHT|[LR])[ _-]?)?EYE)");
    static const auto heart = wordsLike("E[CK]G");
    static const auto muscle = wordsLike("EMG");
    static const auto sensor = wordsLike(
        R"(RESP|GSR|TEMP|S[AP]O2|PLET|AUX|ACCEL|GYRO|TRIG|^(POL|MISC|PPG|EDA\b|PHOTO|ERG\d|(ACC|MAG)[ _.-]?[XYZ\d]|[XYZ]_dir))");
    static const auto service = wordsLike(
        R"(COUNTER|INTERPOLAT|BATTERY|MARKER|TIME[ _]?STAMP|IMPEDANCE|QUALITY|VALIDATION|^RAW_?CQ$|[._][CE]Q$|^(CQ|EQ|MOT|POW|PM|HSI)[._]|)"
        R"(^(FE|MC)\.[A-Z]|^ADC_?(STATUS|SEQ)|FLAG$|^HighBit|SATURAT|^TIME[ _]?OFFSET|^DELTA[ _]?T(IME)?$|)"
        R"(^(SYNC|PACKET|FwBuffer|FwClock|HeadBandOn|STIMULUS|EVENT[ _]|(EVENT|STIM)[ _]?TYPE)|^(SAMPLE|PACKAGE)[ _]?(INDEX|NUM\w*|NO)?$|)"
        R"(^(CLASS|TARGET|IS_?TARGET|CONDITION|TRIAL|EPOCH|BLOCK|RUN|SESSION|SUBJECT|PARTICIPANT)(ES|S|[ _]?(ID|LABEL|TYPE|NUM\w*))?$)");
    const QString bare = bareName(name);
    if (bare.contains(trigger) || namesLabels(name)) return ChannelKind::Trigger;
    if (bare.contains(clock)) return ChannelKind::Time;
    if (bare.contains(service)) return ChannelKind::Other;
    if (name.contains(eye) || bare.contains(eye)) return ChannelKind::Eog;
    if (name.contains(heart)) return ChannelKind::Ecg;
    if (name.contains(muscle)) return ChannelKind::Emg;
    return name.contains(sensor) || bare.contains(sensor) ? ChannelKind::Other : ChannelKind::Eeg;
}

std::optional<ChannelKind> kindOfType(const QString& type) {
    static const auto silent = wordsLike(R"(^(|n/a|none|unknown|undefined|\?|-|\[\]|\d+)$)");
    static const auto trigger = wordsLike("^(trig|stim|marker|event|status)");
    static const auto brain = wordsLike("EEG|^(EXG|signal|data|scalp)$");
    if (type.trimmed().contains(silent)) return std::nullopt;
    if (type.contains(trigger)) return ChannelKind::Trigger;
    const ChannelKind named = kindOfName(type);
    if (named == ChannelKind::Eog || named == ChannelKind::Ecg || named == ChannelKind::Emg) return named;
    return type.contains(brain) ? ChannelKind::Eeg : ChannelKind::Other;
}

bool isOtherUnit(const QString& unit) {
    static const auto other = wordsLike(
        R"(^([uµμmk]?(s|ohms?|Ω|a|t)|sec\w*|m?g|m/s.*|°.*|deg.*|c|k|celsius|rad.*|%|percent|bpm|hz|mmhg|[hk]?pa|l/min|[cm]?m|bool\w*|aru|db)$)");
    return unit.trimmed().contains(other);
}

bool isBlankUnit(const QString& unit) {
    static const QStringList blanks{"", "n/a", "?", "-", "a.u.", "au", "none", "unknown"};
    return blanks.contains(unit.trimmed().toLower());
}

bool marksBoundary(const QString& label) {
    // EEGLAB's, ERPLAB's, MNE-Python's and BrainVision's, also after one was converted to another.
    static const auto boundary = wordsLike(R"((^|/)((BAD |EDGE )?boundary|-99)$|^(New Segment|DC Correction)(/|$))");
    return label.contains(boundary);
}

bool marksBadSpan(const QString& label, bool hasDuration) {
    static const auto span = wordsLike("(^|/)bad");
    static const auto moment = wordsLike("(^|/)bad(_| interval)");
    return label.contains(hasDuration ? span : moment) && !marksBoundary(label);
}

} // namespace evoke
