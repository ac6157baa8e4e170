#include "core/base/error.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace evoke {
namespace {

qsizetype editDistance(const QString& from, const QString& to) {
    std::vector<qsizetype> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const QChar letter : from) {
        qsizetype diagonal = row[0]++;
        for (qsizetype i = 1; i <= to.size(); ++i) {
            const qsizetype replaced = diagonal + (letter.toLower() == to[i - 1].toLower() ? 0 : 1);
            diagonal = row[i];
            row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
        }
    }
    return row.back();
}

} // namespace

Message messageOf(const std::exception& error) {
    if (const auto* refusal = dynamic_cast<const Worded<InputError>*>(&error)) return refusal->message;
    if (const auto* failure = dynamic_cast<const Worded<std::runtime_error>*>(&error)) return failure->message;
    return Message::verbatim(error.what());
}

Message didYouMean(const QString& word, const QStringList& known) {
    if (Message none("There are none to choose from."); known.isEmpty()) return none;
    const auto distance = [&](const QString& candidate) { return editDistance(word, candidate); };
    const QString nearest = *std::ranges::min_element(known, {}, distance);
    if (distance(nearest) <= std::max<qsizetype>(2, word.size() / 3)) return Message("Did you mean '%1'?", nearest);
    return Message("The nearest is '%1'; choose from: %2.", nearest, known);
}

QString suggestion(const QString& word, const QStringList& known) { return didYouMean(word, known).text(); }

} // namespace evoke
