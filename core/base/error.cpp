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

QString suggestion(const QString& word, const QStringList& known) {
    if (known.isEmpty()) return "There are none to choose from.";
    const auto distance = [&](const QString& candidate) { return editDistance(word, candidate); };
    const QString nearest = *std::ranges::min_element(known, {}, distance);
    if (distance(nearest) <= std::max<qsizetype>(2, word.size() / 3)) return formatted("Did you mean '%1'?", nearest);
    return formatted("The nearest is '%1'; choose from: %2.", nearest, known);
}

} // namespace evoke
