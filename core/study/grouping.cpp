#include "core/study/grouping.h"

#include <QRegularExpression>
#include <QSet>
#include <map>
#include <set>

#include "core/base/error.h"

namespace evoke {
namespace {

/// A stretch of a path.
struct Span {
    Index begin = 0;
    Index length = 0;
};

/// Something that every path has, such as the number after "sub-". It may stand in a path several times.
struct Field {
    std::vector<std::vector<Span>> spans;
    QStringList values;

    [[nodiscard]] bool exists() const { return !values.isEmpty(); }
    [[nodiscard]] Index distinct() const { return QSet<QString>(values.begin(), values.end()).size(); }
};

struct NameFields {
    Field subject;
    Field session;
    Field run;
    bool isCertain = false;
    /// Whether the subject follows a whole word for it, and not just a letter.
    bool isSpeltOut = false;
    QString reason;
};

QString withoutZeros(const QString& value) {
    static const QRegularExpression zeros("^0+(?=\\d+$)");
    return QString(value).remove(zeros);
}

/// What follows one of these words in every path. Where a path has several that disagree, the last counts.
Field fieldAfter(const QStringList& stems, const QString& words, bool takesNames) {
    // A word starts after anything but a letter, or as a capital after a small letter.
    const QRegularExpression labelled(formatted(
        R"((?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))(?i:%1)(?|%2[ _.-]?(\d+)))", words,
        takesNames ? R"(-([A-Za-z0-9]+)(?=[_/]|$)|[ _]([A-Z][A-Za-z0-9]{0,2}|[A-Za-z]+\d+)(?![A-Za-z0-9])|)" : ""));
    Field field;
    for (const QString& stem : stems) {
        std::vector<Span>& spans = field.spans.emplace_back();
        QString value;
        for (const auto& match : labelled.globalMatch(stem)) {
            if (withoutZeros(match.captured(1)) != withoutZeros(value)) spans.clear();
            spans.push_back({match.capturedStart(1), match.capturedLength(1)});
            value = match.captured(1);
        }
        if (value.isEmpty()) return {};
        field.values << value;
    }
    return field;
}

/// Each run of digits or of letters, and each other character, as a field; none if the paths differ in structure.
std::vector<Field> piecesOf(const QStringList& stems) {
    static const QRegularExpression piece(R"(\d+|[^\W\d_]+|.)", QRegularExpression::UseUnicodePropertiesOption);
    std::vector<Field> fields;
    for (const QString& stem : stems) {
        std::size_t place = 0;
        for (const auto& match : piece.globalMatch(stem)) {
            if (&stem == stems.data()) fields.emplace_back();
            if (place == fields.size()) return {};
            fields[place].spans.push_back({{match.capturedStart(), match.capturedLength()}});
            fields[place++].values << match.captured();
        }
        if (place != fields.size()) return {};
    }
    return fields;
}

bool overlaps(const Field& piece, const Field& field) {
    return field.exists() && std::ranges::any_of(field.spans[0], [&](const Span& span) {
               return piece.spans[0][0].begin < span.begin + span.length &&
                      span.begin < piece.spans[0][0].begin + piece.spans[0][0].length;
           });
}

Field sliceOf(const Field& field, Index first, Index length) {
    Field slice;
    for (Index i = 0; i < field.values.size(); ++i) {
        slice.spans.push_back({{field.spans[i][0].begin + first, length}});
        slice.values << field.values[i].mid(first, length);
    }
    return slice;
}

/// Four digits, as in B0102T, may be a person's two and then a session's, which start again for each person.
bool splitPackedNumber(const Field& number, NameFields& fields) {
    static const QRegularExpression packed(R"(^(?!00)\d\d[01]\d$)");
    if (number.values.filter(packed).size() != number.values.size()) return false;
    // Without a leading zero that all share, a pattern can tell the halves apart.
    const auto half = [&](Index first) {
        return sliceOf(number, first, 1).values.count("0") == number.values.size() ? sliceOf(number, first + 1, 1)
                                                                                   : sliceOf(number, first, 2);
    };
    const Field person = half(0);
    const Field session = half(2);
    const bool isGrid = person.distinct() > 1 && 2 * number.distinct() > person.distinct() * session.distinct();
    if (session.distinct() < 2 || !(isGrid || number.values[0].startsWith('0'))) return false;
    fields.subject = person;
    fields.session = session;
    return true;
}

/// Whether files of one subject differ before the subject's field, where `control/S1` and `patient/S1` would.
bool differsBeforeSubject(const QStringList& stems, const NameFields& fields) {
    std::map<QString, QString> before;
    for (Index i = 0; i < stems.size(); ++i) {
        QString own = stems[i];
        for (const Field* field : {&fields.session, &fields.run}) {
            for (const Span& span : field->exists() ? field->spans[i] : std::vector<Span>())
                own.replace(span.begin, span.length, QString(span.length, QChar(0)));
        }
        own = own.left(fields.subject.spans[i][0].begin).remove(QChar(0)).toLower();
        if (before.try_emplace(withoutZeros(fields.subject.values[i]), own).first->second != own) return true;
    }
    return false;
}

bool samePartition(const QStringList& a, const QStringList& b) {
    std::set<std::pair<QString, QString>> pairs;
    for (Index i = 0; i < a.size(); ++i) pairs.emplace(a[i], b[i]);
    return std::ssize(pairs) == Field{{}, a}.distinct() && std::ssize(pairs) == Field{{}, b}.distinct();
}

/// For each path, its words that `telling` matches.
QStringList wordsIn(const QStringList& stems, const QRegularExpression& telling) {
    static const QRegularExpression word(R"([^\W\d_]+)", QRegularExpression::UseUnicodePropertiesOption);
    QStringList all;
    for (const QString& stem : stems) {
        QStringList own;
        for (const auto& match : word.globalMatch(stem.toLower())) own << match.captured();
        all << own.filter(telling).join(' ');
    }
    return all;
}

/// Whether other words in the names may be the people's, as in `anna_s1`, `bob_s2`, `anna_s3`; or may tell apart two
/// who share a number, as in `sub01_control` and `sub01_patient`.
bool otherWordsMayTell(const QStringList& stems, const NameFields& fields) {
    static const QRegularExpression unusual(
        R"(^(?!(.|train\w*|test\w*|eval\w*|calib\w*|pre|post|rest|task|left|right|online|offline)$))");
    static const QRegularExpression group(
        R"(^(controls?|ctr?l|con|patients?|pat|healthy|hc|td|pd|ad|sz|scz|mci|mdd|asd|adhd|ocd|ptsd|young|old|elderly|male|female|(grp|group|site|cohort)\w*)$)");
    const QStringList words = wordsIn(stems, fields.isSpeltOut ? group : unusual);
    std::map<QString, QString> wordsOfPerson;
    for (Index i = 0; i < stems.size(); ++i) {
        if (wordsOfPerson.try_emplace(withoutZeros(fields.subject.values[i]), words[i]).first->second != words[i])
            return true;
    }
    return !fields.isSpeltOut && Field{{}, words}.distinct() > 1 && !samePartition(words, fields.subject.values);
}

/// Whether the names can number the people in another way: by a second label, as in `S1_ID03`; by the first of three
/// digits, as in `S101`, `S102`, `S201`; or without a label's end, as in `sub-annaPre`.
bool numbersMayMislead(const QStringList& stems, const std::vector<Field>& pieces, const NameFields& fields) {
    const QStringList& values = fields.subject.values;
    static const QRegularExpression threeDigits(R"(^[1-9]\d\d$)");
    static const QRegularExpression occasion("(?i)(pre|post)$");
    if (values.filter(threeDigits).size() == values.size() &&
        sliceOf(fields.subject, 1, 2).distinct() < fields.subject.distinct())
        return true;
    if (Field{{}, QStringList(values).replaceInStrings(occasion, "")}.distinct() < fields.subject.distinct())
        return true;
    return !fields.isSpeltOut && std::ranges::any_of(pieces, [&](const Field& piece) {
        const Index begin = piece.spans[0][0].begin;
        return piece.values[0][0].isDigit() && begin > 0 && stems[0][begin - 1].isLetter() && piece.distinct() > 1 &&
               !overlaps(piece, fields.subject) && !overlaps(piece, fields.session) && !overlaps(piece, fields.run) &&
               !samePartition(piece.values, values);
    });
}

/// In `sub-01pre` and `sub-01run2`, the person's label may end with the number. Cuts it there if that joins files.
bool cutAfterNumber(Field& subject) {
    static const QRegularExpression numbered(R"(^[A-Za-z]*\d+)");
    Field cut = subject;
    for (Index i = 0; i < cut.values.size(); ++i) {
        if (const auto match = numbered.match(cut.values[i]); match.hasMatch()) cut.values[i] = match.captured();
        for (Span& span : cut.spans[i]) span.length = std::min<Index>(span.length, cut.values[i].size());
    }
    if (cut.distinct() == subject.distinct()) return false;
    subject = std::move(cut);
    return true;
}

/// The first folder in which the paths differ, or else each file's own name.
Field folderOrName(const QStringList& stems, bool& isFolder) {
    isFolder = std::ranges::all_of(stems, [](const QString& stem) { return stem.contains('/'); });
    Field field;
    for (const QString& stem : stems) {
        field.values << (isFolder ? stem.section('/', 0, 0) : stem);
        field.spans.push_back({{0, field.values.back().size()}});
    }
    return field;
}

void guessSubject(const QStringList& stems, const std::vector<Field>& pieces, NameFields& fields) {
    const auto varying = std::ranges::find_if(pieces, [&](const Field& piece) {
        return piece.distinct() > 1 && !overlaps(piece, fields.session) && !overlaps(piece, fields.run);
    });
    bool isFolder = false;
    const Field folder = folderOrName(stems, isFolder);
    const bool folderIsTaken = isFolder && (overlaps(folder, fields.session) || overlaps(folder, fields.run));
    if (isFolder && !folderIsTaken) {
        fields.subject = folder;
        fields.reason = "Each folder is taken for a person.";
    } else if (varying != pieces.end() && !fields.session.exists() && splitPackedNumber(*varying, fields)) {
        fields.reason = "The four digits in the names are taken for a person's two and a session's two.";
    } else if (varying != pieces.end()) {
        fields.subject = *varying;
        fields.reason = "The first part in which the names differ is taken for the person.";
    } else if (!pieces.empty()) {
        fields.reason = "The names differ only in their sessions and runs, so they are taken for one person's.";
    } else if (const Field& known = fields.session.exists() ? fields.session : fields.run;
               known.exists() && !isFolder) {
        // The names before "_run" or "_session", whatever their structure.
        static const QRegularExpression word("[ _.-]*(?i:ses|sess|session|day|visit|run|block|r)[ _.-]?$");
        for (Index i = 0; i < stems.size(); ++i) {
            fields.subject.values << stems[i].left(known.spans[i][0].begin).remove(word);
            fields.subject.spans.push_back({{0, fields.subject.values.back().size()}});
        }
        fields.reason = "What comes before the session or run in a name is taken for the person.";
    } else {
        fields = {.reason = "The names have no common structure, so each file is taken for a person."};
        for (const QString& stem : stems) {
            fields.subject.values << stem;
            fields.subject.spans.push_back({{0, stem.size()}});
        }
    }
}

NameFields readNames(const QStringList& stems) {
    NameFields fields{
        .subject = fieldAfter(stems, "subject|subj|sub|participant|patient|person|volunteer|proband|user", true),
        .session = fieldAfter(stems, "session|sess|ses|day|visit", true),
        .run = fieldAfter(stems, "run|block", false)};
    if (!fields.run.exists()) fields.run = fieldAfter(stems, "r", false);
    fields.isSpeltOut = fields.subject.exists();
    // P300 names a task, and beside a P for the person, an S is a session.
    const Field afterS = fieldAfter(stems, "s", false);
    if (!fields.isSpeltOut) fields.subject = fieldAfter(stems, "(?:p|pp|vp)(?!300|3[ab]|600)", false);
    if (!fields.isSpeltOut && fields.subject.values.count("3") == stems.size()) fields.subject = {};
    const bool isContested = !fields.isSpeltOut && fields.subject.exists() && afterS.exists();
    if (!fields.subject.exists() || (isContested && fields.subject.distinct() == 1 && afterS.distinct() > 1 &&
                                     afterS.spans[0][0].begin < fields.subject.spans[0][0].begin)) {
        fields.subject = afterS;
    } else if (!fields.session.exists() && afterS.exists()) {
        const auto isSame = [](const QString& a, const QString& b) { return withoutZeros(a) == withoutZeros(b); };
        if (!std::ranges::equal(afterS.values, fields.subject.values, isSame)) fields.session = afterS;
    }
    const std::vector<Field> pieces = piecesOf(stems);
    if (fields.subject.exists()) {
        const bool differsBefore = differsBeforeSubject(stems, fields);
        if (cutAfterNumber(fields.subject)) {
            fields.reason =
                "The number in the names is taken for the person, and what follows it for a session or run.";
            return fields;
        }
        const Field whole = fields.subject;
        const bool isBids = stems.filter("sub-").size() == stems.size();
        if (!isBids && !fields.session.exists() && splitPackedNumber(whole, fields)) {
            fields.reason = "The four digits in the names are taken for a person's two and a session's two.";
            return fields;
        }
        // Digits beyond three may pack a session too, or be a date.
        const bool isLong = !isBids && std::ranges::any_of(whole.values, [](const QString& value) {
            return withoutZeros(value).size() > 3;
        });
        if (fields.isSpeltOut || !differsBefore || stems[0].contains('/') || fields.subject.distinct() > 1) {
            fields.isCertain = !differsBefore && !isContested && !isLong && !otherWordsMayTell(stems, fields) &&
                               !numbersMayMislead(stems, pieces, fields);
            fields.reason = differsBefore ? "The names number the people, but one number occurs under different "
                                            "prefixes or folders, which are taken for one person's."
                                          : "The names number the people.";
            // In `anna_s1`, the S is a session's.
            if (!differsBefore || fields.isSpeltOut || stems[0].contains('/') || fields.session.exists()) return fields;
        }
        fields.session = std::exchange(fields.subject, {});
    }
    fields.isCertain = false;
    guessSubject(stems, pieces, fields);
    return fields;
}

/// A star in place of whatever still differs within a folder's or a file's name.
QString commonPattern(const QStringList& templates) {
    static const QRegularExpression piece(R"(\{\w+\}|\d+|[^\W\d_]+|.)");
    QStringList parts;
    for (Index depth = 0; depth <= templates[0].count('/'); ++depth) {
        std::vector<QStringList> pieces;
        for (const QString& path : templates) {
            pieces.emplace_back();
            for (const auto& match : piece.globalMatch(path.section('/', depth, depth)))
                pieces.back() << match.captured();
        }
        const QStringList& first = pieces[0];
        const Index shortest = std::ranges::min(pieces, {}, &QStringList::size).size();
        const auto isShared = [&](Index place, bool fromEnd) {
            return std::ranges::all_of(pieces, [&](const QStringList& own) {
                return fromEnd ? own[own.size() - 1 - place] == first[first.size() - 1 - place]
                               : own[place] == first[place];
            });
        };
        Index head = 0;
        Index tail = 0;
        while (head < shortest && isShared(head, false)) ++head;
        while (head + tail < shortest && isShared(tail, true)) ++tail;
        const bool areSame = std::ranges::count(pieces, first) == std::ssize(pieces);
        parts << (areSame ? first.join("") : first.first(head).join("") + '*' + first.last(tail).join(""));
    }
    return parts.join('/');
}

QStringList patternsFor(const QStringList& paths, const NameFields& fields) {
    QStringList templates;
    for (Index i = 0; i < paths.size(); ++i) {
        std::map<Index, std::pair<Index, QString>, std::greater<>> changes;
        for (const auto& [field, capture] :
             {std::pair(&fields.subject, "{subject}"), {&fields.session, "{session}"}, {&fields.run, "{run}"}}) {
            for (const Span& span : field->exists() ? field->spans[i] : std::vector<Span>()) {
                // The same number, padded otherwise, would not match its capture. Nor is the padding always there.
                const bool isExact = std::ranges::all_of(sequence(paths.size()), [&](Index other) {
                    const auto& own = field->spans[other];
                    return std::ranges::all_of(own,
                                               [&](const Span& place) { return place.length == own.back().length; });
                });
                changes[span.begin] = {span.length,
                                       isExact || span.begin == field->spans[i].back().begin ? capture : "*"};
            }
        }
        QString& own = templates.emplace_back(paths[i]);
        for (const auto& [begin, change] : changes) own.replace(begin, change.first, change.second);
    }
    QStringList patterns{commonPattern(templates)};
    templates.removeDuplicates();
    if (templates.size() > 1 && templates.size() <= 4) patterns << templates.join('\n');
    return patterns;
}

/// Headers overrule a guess, or put a certainty in doubt. They settle nothing, as labs also write conditions there.
void weighHeaders(const QStringList& people, const NameFields& fields, Grouping& grouping) {
    if (people.contains(QString())) return;
    QStringList named;
    for (const ListedRecording& recording : grouping.recordings) named << recording.subject;
    const Index count = Field{{}, people}.distinct();
    // One name throughout may be a lab's default, and one for each file may be the file's own.
    const bool isTelling = count > 1 && count < people.size();
    if (samePartition(named, people)) {
        if (grouping.isCertain || isTelling) grouping.reason += " The headers agree.";
    } else if (grouping.isCertain) {
        grouping.isCertain = fields.isSpeltOut && !isTelling;
        if (!grouping.isCertain) grouping.reason += formatted(" But the headers name %1.", count);
    } else if (isTelling || (count == 1 && Field{{}, named}.distinct() == named.size())) {
        for (Index i = 0; i < people.size(); ++i) grouping.recordings[i].subject = people[i];
        grouping.patterns.clear();
        grouping.reason = "The headers name the people.";
    }
}

} // namespace

Grouping groupFiles(const QStringList& paths, const QStringList& headerPeople) {
    QStringList stems;
    for (const QString& path : paths) stems << path.left(path.lastIndexOf('.'));
    if (paths.size() == 1) return {{{paths[0]}}, paths, true, "There is one file."};
    const NameFields fields = readNames(stems);
    Grouping grouping{.patterns = patternsFor(paths, fields), .isCertain = fields.isCertain, .reason = fields.reason};
    // `s1` and `s01` are one person, under the spelling that comes first.
    std::map<QString, QString> spellings;
    for (Index i = 0; i < paths.size(); ++i) {
        const QString subject = fields.subject.values.value(i);
        grouping.recordings.push_back({paths[i],
                                       spellings.try_emplace(withoutZeros(subject).toLower(), subject).first->second,
                                       fields.session.values.value(i), fields.run.values.value(i)});
    }
    weighHeaders(headerPeople, fields, grouping);
    return grouping;
}

} // namespace evoke
