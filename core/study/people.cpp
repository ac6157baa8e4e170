#include "core/study/people.h"

#include <map>
#include <set>

#include "core/base/error.h"

namespace evoke {

bool sharesPeople(const Epochs& epochs) {
    std::set<QString> tested;
    for (const Trial& trial : epochs.trials) {
        if (trial.heldOut) tested.insert(trial.subject);
    }
    return std::ranges::any_of(epochs.trials,
                               [&](const Trial& trial) { return !trial.heldOut && tested.contains(trial.subject); });
}

Messages keepPeopleApart(const Study& study, Epochs& epochs) {
    const Study absolute = study.withAbsolutePaths();
    const DataSource& data = absolute.data;
    const bool oneSet = (!data.files.isEmpty() && data.files == absolute.testData.files) ||
                        (!data.bids.isEmpty() && data.bids == absolute.testData.bids);
    if (study.evaluation.samePeople.value_or(oneSet) || !sharesPeople(epochs)) return {};
    std::map<std::pair<QString, QString>, Index> next;
    for (Trial& trial : epochs.trials) {
        if (!trial.heldOut) trial.subject += " (training)";
        trial.number = next[{trial.subject, trial.session}]++;
    }
    Messages warnings;
    if (!study.evaluation.samePeople) {
        warnings << "[data] and [test_data] have subjects of the same name, who are taken for different people. If "
                    "they are the same, set evaluation.same_people = true.";
    }
    return warnings;
}

} // namespace evoke
