#include "core/interpret/roles.h"

#include <QRegularExpression>

#include "core/base/error.h"
#include "core/interpret/vocabulary.h"
#include "core/montage/positions.h"

namespace evoke {
namespace {

struct Role {
    ChannelKind kind;
    Message reason;
};

/// Gathers channels that were decided alike, so that each decision is listed once.
class Tally {
public:
    void add(const Message& choice, const Message& reason, const QString& channel) {
        auto own = std::ranges::find_if(
            groups_, [&](const Group& group) { return group.choice == choice && group.reason == reason; });
        if (own == groups_.end()) own = groups_.insert(own, {choice, reason, {}});
        own->channels << channel;
    }

    void writeTo(Recording& recording, const QString& topic) const {
        for (const auto& [choice, reason, channels] : groups_)
            recording.decide(topic, Message("%1: %2.", choice, channels), reason);
    }

private:
    struct Group {
        Message choice;
        Message reason;
        QStringList channels;
    };
    std::vector<Group> groups_;
};

QStringList statedNames(const StatedFacts& facts) {
    QStringList names;
    for (const StatedChannel& channel : facts.channels) names << channel.name;
    return names;
}

bool isStatedTrigger(const StatedChannel& channel) {
    return !channel.variable.isEmpty() || kindOfName(channel.nameInFile) == ChannelKind::Trigger ||
           kindOfType(channel.type) == ChannelKind::Trigger;
}

/// The study's list may name every channel, or all but the triggers.
void renameChannels(StatedFacts& facts, const ReadOptions& options) {
    for (StatedChannel& channel : facts.channels) channel.nameInFile = channel.name;
    if (options.channelNames.isEmpty()) return;
    Indices named = sequence(std::ssize(facts.channels));
    if (std::ssize(named) != options.channelNames.size()) {
        std::erase_if(named, [&](Index c) {
            const StatedChannel& channel = facts.channels[c];
            return isStatedTrigger(channel) || channel.name == options.triggerChannel;
        });
    }
    if (std::ssize(named) != options.channelNames.size()) {
        refuse("it has %1 channels, but data.channel_names lists %2. Check the list and data.axes.", named.size(),
               options.channelNames.size());
    }
    for (Index i = 0; i < std::ssize(named); ++i) {
        StatedChannel& channel = facts.channels[named[i]];
        channel.name = options.channelNames[i];
        if (kindOfType(channel.type) != ChannelKind::Trigger) channel.type.clear();
    }
}

/// Writers type every channel as EEG by default, so that word counts least.
Role inferredRole(const StatedChannel& channel, bool isElectrode, bool othersAreVolts, bool unitIsGiven) {
    const auto typed = kindOfType(channel.type);
    const ChannelKind named = kindOfName(channel.name);
    const Message byType("The file gives the type '%1'.", channel.type);
    if (!channel.variable.isEmpty()) return {ChannelKind::Trigger, "data.variables says so."};
    if (typed == ChannelKind::Trigger) return {*typed, byType};
    if (named == ChannelKind::Trigger) return {named, "The name says so."};
    if (isStatedTrigger(channel)) return {ChannelKind::Trigger, "The name in the file says so."};
    if (named == ChannelKind::Time && channel.exact.empty()) return {ChannelKind::Other, "The name says so."};
    if (typed && typed != ChannelKind::Eeg && (typed != ChannelKind::Other || named == ChannelKind::Eeg))
        return {*typed, byType};
    if (named != ChannelKind::Eeg) return {named, "The name says so."};
    if (typed) return {*typed, byType};
    static const QRegularExpression garbledVolts(R"([vV]\s*$|[^ -~]|\?)");
    const bool isUnknown = !microvoltsPer(channel.unit) && !isBlankUnit(channel.unit);
    const bool mayBeVolts = (isElectrode && unitIsGiven) || channel.unit.contains(garbledVolts);
    if (isUnknown && othersAreVolts && (isOtherUnit(channel.unit) || !mayBeVolts))
        return {ChannelKind::Other, Message("The unit '%1' is no voltage.", channel.unit)};
    return {ChannelKind::Eeg, isElectrode ? "The name is an electrode's." : "Nothing says otherwise."};
}

void makeNamesUnique(StatedFacts& facts, const std::vector<Role>& roles, Recording& recording) {
    const QStringList names = statedNames(facts);
    for (Index c = 0; c < names.size(); ++c) {
        if (names.count(names[c]) == 1 || roles[c].kind == ChannelKind::Trigger) continue;
        facts.channels[c].name = formatted("%1-%2", names[c], names.first(c).count(names[c]));
        recording.warnings << Message("Several channels are called '%1'; channel %2 is now '%3'.", names[c], c + 1,
                                      facts.channels[c].name);
    }
}

void overruleRoles(StatedFacts& facts, const ReadOptions& options, std::vector<Role>& roles, Recording& recording) {
    const QStringList names = statedNames(facts);
    const auto set = [&](const QString& name, ChannelKind kind, const QString& key) {
        const Index found = findChannel(names, name);
        if (found < 0 && kind != ChannelKind::Trigger && findChannel(facts.otherColumns, name) >= 0) return;
        if (found < 0 && kind != ChannelKind::Trigger && kind != ChannelKind::Time && kind != ChannelKind::Target) {
            recording.absentChannels << name;
            return;
        }
        if (found < 0) refuse("it has no channel '%1', which %2 needs. %3", name, key, didYouMean(name, names));
        roles[found] = {kind, Message("%1 says so.", key)};
    };
    for (const QString& name : options.channelTypes.keys()) {
        const QString role = options.channelTypes[name];
        if (!roleNames().contains(role))
            refuse("%1 cannot be '%2'. %3", "data.channel_types." + name, role, didYouMean(role, roleNames()));
        set(name, static_cast<ChannelKind>(roleNames().indexOf(role)), "data.channel_types");
    }
    if (!options.triggerChannel.isEmpty()) set(options.triggerChannel, ChannelKind::Trigger, "data.trigger_channel");
}

} // namespace

std::vector<ChannelKind> settleRoles(StatedFacts& facts, const ReadOptions& options, Recording& recording) {
    renameChannels(facts, options);
    const QStringList electrodes = electrodeNames(statedNames(facts));
    const bool anyVolts = std::ranges::any_of(facts.channels, [](const StatedChannel& channel) {
        return (microvoltsPer(channel.unit) || isBlankUnit(channel.unit)) &&
               kindOfName(channel.name) == ChannelKind::Eeg;
    });
    // One type for all channels, electrodes among them, is a writer's default.
    const QString type = facts.channels[0].type;
    if (kindOfType(type) == ChannelKind::Other &&
        std::ranges::count(facts.channels, type, &StatedChannel::type) == electrodes.size() &&
        std::ranges::any_of(electrodes, [](const QString& name) { return standardPosition(name).has_value(); })) {
        for (StatedChannel& channel : facts.channels) channel.type.clear();
    }
    std::vector<Role> roles;
    for (Index c = 0; c < electrodes.size(); ++c)
        roles.push_back(inferredRole(facts.channels[c], standardPosition(electrodes[c]).has_value(), anyVolts,
                                     !options.unit.isEmpty()));
    makeNamesUnique(facts, roles, recording);
    overruleRoles(facts, options, roles, recording);

    const Messages titles{"EEG", "EOG", "Not EEG", "ECG", "EMG", "Trigger", "Time", "Target flag"};
    Tally tally;
    std::vector<ChannelKind> kinds;
    for (Index c = 0; c < std::ssize(roles); ++c) {
        kinds.push_back(roles[c].kind);
        recording.roles.push_back({facts.channels[c].name, roles[c].kind, roles[c].reason});
        tally.add(titles[static_cast<int>(roles[c].kind)], roles[c].reason, facts.channels[c].name);
    }
    for (const QString& name : facts.otherColumns) {
        if (!name.isEmpty()) tally.add("No channel", "The table's layout says so.", name);
    }
    tally.writeTo(recording, "roles");
    return kinds;
}

void settleUnits(const std::vector<StatedChannel>& stated, const ReadOptions& options, Recording& recording) {
    const auto given = microvoltsPer(options.unit);
    if (!options.unit.isEmpty() && !given) refuse("the unit '%1' is not known. Use V, mV, uV or nV.", options.unit);
    Tally tally;
    QStringList unknown;
    for (Index c = 0; c < std::ssize(stated); ++c) {
        Channel& channel = recording.channels[c];
        const bool isBrainOrEye = channel.kind == ChannelKind::Eeg || channel.kind == ChannelKind::Eog;
        const bool overruled = given && (isBrainOrEye || isBlankUnit(stated[c].unit));
        const auto unit = overruled ? given : microvoltsPer(stated[c].unit);
        const auto factor = static_cast<float>(unit.value_or(1) / channel.microvoltsPerUnit.value_or(1));
        if (factor != 1) recording.samples.row(c) *= factor;
        channel.microvoltsPerUnit = unit;
        if (!isBrainOrEye) continue;
        if (!unit && !isBlankUnit(stated[c].unit)) unknown << stated[c].unit;
        tally.add(Message::verbatim(overruled ? options.unit
                                    : unit    ? stated[c].unit.trimmed()
                                              : "µV"),
                  overruled ? "data.unit says so."
                  : unit    ? "The file says so."
                            : "It is assumed, as the file states no known unit.",
                  channel.name);
    }
    unknown.removeDuplicates();
    if (!unknown.isEmpty()) recording.warnings << Message("The file's unit, '%1', is not known.", unknown);
    tally.writeTo(recording, "units");
}

} // namespace evoke
