#include "models/losses.h"
#include "models/meta_learning.h"
#include "models/sampler.h"
#include "tests/models/fixtures.h"

using namespace evoke;

namespace {

constexpr Index cues = 6;

/// So small that each method can be trained to its end.
class Perceptron final : public Network {
public:
    Tensor features(const Tensor& x, Trace* /*trace*/) override { return layer_(x.flatten(1)).tanh(); }

private:
    Linear& layer_ = add<Linear>("layer", cues, 12);
};

/// Unit noise on each cue, plus each person's `effects` times the class's sign, plus their `offsets`.
TrialSet people(const Tensor& effects, const Tensor& offsets = {}, Index each = 200) {
    TrialSet set;
    for (Index i = 0; i < effects.size(0) * each; ++i) {
        set.labels.push_back(i % 2);
        set.subjects.push_back(i / each);
    }
    set.sessions = set.subjects;
    const Tensor owners = indexTensor(set.subjects);
    set.x = at::randn({set.count(), cues}) +
            effects.index_select(0, owners) * (indexTensor(set.labels) * 2 - 1).unsqueeze(1);
    if (offsets.defined()) set.x += offsets.index_select(0, owners);
    set.x = set.x.unsqueeze(1);
    return set;
}

/// One row a person, for the first cues.
Tensor table(const std::vector<Numbers>& rows) {
    Tensors padded;
    for (Numbers row : rows) {
        row.resize(cues);
        padded.push_back(at::tensor(row, at::kDouble).to(at::kFloat));
    }
    return at::stack(padded);
}

struct Trained {
    ModelContext context;
    Perceptron network;
    std::unique_ptr<Method> method;
    QJsonObject account;

    Trained(const QString& name, const TrialSet& train, QJsonObject parameters = {}, const Tensor& unlabelled = {}) {
        for (const auto& [key, value] : {std::pair("epochs", 25.0), {"learning_rate", 0.01}}) {
            if (!parameters.contains(key)) parameters[key] = value;
        }
        context = contextFor({.name = name, .network = "eegnet", .parameters = parameters}, 1, cues, 2, 100);
        network.complete(context);
        method = makeMethod(context, network);
        Trainer trainer(context, network, {train, train.rows({}), unlabelled});
        method->train(trainer);
        account = trainer.account();
    }

    Tensor features(const TrialSet& set) { return network.features(set.x, nullptr).detach(); }
    double loss(const TrialSet& set) { return Fitness(method->predict(set.x).detach(), set.labels).loss; }
    double accuracy(const TrialSet& set) {
        return (method->predict(set.x).argmax(1) == set.y()).to(at::kDouble).mean().item<double>();
    }
    /// How much the second cue moves the log-odds, as a share of what the first does.
    double reliance(const TrialSet& set) {
        const Tensor x = set.x.clone().requires_grad_();
        const Tensor slopes = gradients(network.logits(x).diff().sum(), {x})[0].mean({0, 1});
        return (slopes[1] / slopes[0]).item<double>();
    }
    /// The mean accuracy of these people after calibrating on each one's first ten trials.
    double calibratedAccuracy(const TrialSet& set) {
        Numbers scores;
        for (const Indices& own : rowsBy(set.subjects)) {
            const State before = network.state();
            method->calibrate(set.rows({own.begin(), own.begin() + 10}));
            scores.push_back(accuracy(set.rows({own.begin() + 10, own.end()})));
            network.restore(before);
        }
        return mean(scores);
    }
};

/// Notes whether it is ever asked about a trial that it has just calibrated on.
class Witness final : public MetaMethod {
public:
    using MetaMethod::MetaMethod;

    void calibrate(const TrialSet& shots) override { shots_ = shots.x.flatten(1); }
    Tensor predict(const Tensor& x) override {
        const Tensor seen = (x.flatten(1).unsqueeze(1) == shots_).all(2).any(1, true).to(at::kDouble);
        return at::cat({1 - seen, seen}, 1);
    }

private:
    Tensor shots_;
};

} // namespace

/// Each method beside plain training, on data that was made for it.
class MethodsTest : public QObject {
    Q_OBJECT

    /// Each person's classes differ along a direction of their own in the first two cues.
    static TrialSet unlikePeople(Index count, double firstAngle) {
        std::vector<Numbers> effects;
        for (Index p = 0; p < count; ++p) {
            const double angle = firstAngle + 2 * pi * p / count;
            effects.push_back({2 * std::cos(angle), 2 * std::sin(angle)});
        }
        return people(table(effects));
    }

private Q_SLOTS:
    void init() {
        prepareRuntime();
        at::manual_seed(1);
    }

    void alignmentHidesWhoIsWho_data() {
        QTest::addColumn<QString>("name");
        QTest::addColumn<QJsonObject>("parameters");
        QTest::newRow("mmd") << "mmd" << QJsonObject();
        QTest::newRow("coral") << "coral" << QJsonObject();
        QTest::newRow("dann") << "dann" << QJsonObject{{"adversary_weight", 1}, {"epochs", 15}};
    }

    void alignmentHidesWhoIsWho() {
        QFETCH(QString, name);
        QFETCH(QJsonObject, parameters);
        const TrialSet set = people(table({{1.5}, {1.5}}), table({{0, 3}, {0, -3}}));
        const auto apart = [&](Trained& model) {
            const Tensor rows = model.features(set);
            const Tensor means = rows.view({2, 200, -1}).mean(1);
            return ((means[0] - means[1]).square().sum() / rows.var(0, true).sum()).item<double>();
        };
        Trained plain("erm", set);
        Trained aligned(name, set, parameters);
        EVOKE_BELOW(apart(aligned), apart(plain) / 3);
        EVOKE_BELOW(0.88, aligned.accuracy(set));
    }

    void selfRegDrawsEachClassTogether() {
        const TrialSet set = people(table({{1.5}, {1.5}}));
        const auto size = [&](Trained&& model) {
            return model.features(set).view({200, 2, -1}).var(0, true).mean().item<double>();
        };
        const double drawn = size(Trained("selfreg", set));
        const double plain = size(Trained("erm", set));
        EVOKE_BELOW(drawn, plain * 0.7);
    }

    void mixupIsUnsureBetweenTheClasses() {
        const TrialSet set = people(table({{6}, {6}}));
        // A quarter of the way from one class to the other.
        const Tensor between = table({{3}}).unsqueeze(1);
        const auto belief = [&](Trained&& model) { return model.method->predict(between)[0][1].item<double>(); };
        const double mixed = belief(Trained("mixup", set, {{"alpha", 2}, {"epochs", 100}}));
        EVOKE_BELOW(std::abs(mixed - 0.75), 0.12);
        EVOKE_BELOW(0.97, belief(Trained("erm", set)));
    }

    void groupDroServesTheWorstPerson() {
        const TrialSet set = people(table({{0.7, 2}, {0.7, 2}, {0.7, 2}, {0.7, -0.5}}));
        const TrialSet odd = set.rows(rowsBy(set.subjects)[3]);
        const double robust = Trained("groupdro", set, {{"eta", 0.1}}).loss(odd);
        const double plain = Trained("erm", set).loss(odd);
        EVOKE_BELOW(robust, plain * 0.75);
    }

    void unstableCuesAreDistrusted_data() {
        QTest::addColumn<QString>("name");
        QTest::addColumn<QJsonObject>("parameters");
        QTest::addColumn<double>("share");
        QTest::newRow("irm") << "irm" << QJsonObject{{"batch_size", 400}, {"epochs", 200}} << 0.7;
        // MLDG has no penalty, only a trial step as long as the learning rate, so its effect is the milder.
        QTest::newRow("mldg") << "mldg" << QJsonObject{{"learning_rate", 0.1}, {"batch_size", 200}, {"epochs", 80}}
                              << 0.85;
    }

    void unstableCuesAreDistrusted() {
        QFETCH(QString, name);
        QFETCH(QJsonObject, parameters);
        QFETCH(double, share);
        const TrialSet set = people(table({{1, 2}, {1, -0.3}}), {}, 400);
        const double wary = Trained(name, set, parameters).reliance(set);
        const double plain = Trained("erm", set, parameters).reliance(set);
        EVOKE_BELOW(std::abs(wary), plain * share);
    }

    void mldgTestsAStepOnSomePeopleOnTheOthers() {
        for (const double agreement : {1.0, -1.0}) {
            const TrialSet set = people(table({{2}, {2 * agreement}}));
            Trained model("mldg", set, {{"epochs", 1}, {"learning_rate", 1e-8}});
            const Batch batch = StratifiedSampler(set, 2, 200, 1).next();
            const auto heldOutLoss = [&](double rate) {
                model.context.spec.parameters["learning_rate"] = rate;
                return makeMethod(model.context, model.network)->step(batch)[1].second.item<double>();
            };
            EVOKE_BELOW(0.03, (heldOutLoss(0) - heldOutLoss(0.03)) * agreement);
        }
    }

    void mfaLrFollowsAShiftedPerson() {
        const TrialSet set = people(table({{1.5, 1.5}, {1.5, 1.5}}));
        const TrialSet shifted = people(table({{1.5, 1.5}}), table({{0, 4}}));
        const double adapted = Trained("mfa-lr", set, {}, shifted.x).accuracy(shifted);
        const double plain = Trained("erm", set).accuracy(shifted);
        EVOKE_BELOW(plain + 0.1, adapted);
    }

    void calibrationHelpsWherePeopleDiffer_data() {
        QTest::addColumn<QString>("name");
        QTest::addColumn<QJsonObject>("parameters");
        const QJsonObject brisk{{"adapt_rate", 0.1}, {"meta_rate", 0.02}, {"epochs", 3}};
        QJsonObject own = brisk;
        own["support"] = "own";
        QJsonObject unbiased = brisk;
        unbiased["prior_trials"] = 1;
        QTest::newRow("maml") << "maml" << brisk;
        QTest::newRow("reptile") << "reptile" << brisk;
        QTest::newRow("protonet") << "protonet" << unbiased;
        QTest::newRow("df-maml") << "df-maml" << own;
    }

    void calibrationHelpsWherePeopleDiffer() {
        QFETCH(QString, name);
        QFETCH(QJsonObject, parameters);
        const TrialSet known = unlikePeople(8, 0);
        const TrialSet unknown = unlikePeople(4, 0.4);
        Trained learner(name, known, parameters);
        EVOKE_BELOW(learner.accuracy(unknown), 0.6);
        const double calibrated = learner.calibratedAccuracy(unknown);
        EVOKE_BELOW(0.85, calibrated);
        // Without meta-training, the same calibration does less.
        parameters["meta_rate"] = 1e-8;
        const double unprepared = Trained(name, known, parameters).calibratedAccuracy(unknown);
        EVOKE_BELOW(unprepared + 0.01, calibrated);
    }

    void dfMamlFreezesItsClassifierOnHardTasksAndPeople() {
        const Tensor effects = table({{1}, {1}, {1}, {1}});
        const TrialSet set = people(effects, table({{}, {}, {}, {0, 2}}));
        const TrialSet usual = people(table({{1}}), {}, 40);
        const TrialSet strange = people(table({{1}}), table({{0, 0, 5, 5}}), 40);
        const auto classifierAfter = [&](Trained& model, const TrialSet& shots, double rate) {
            model.context.spec.parameters["adapt_rate"] = rate;
            model.method->calibrate(shots);
            return joined(model.network.classifier().weights());
        };
        const auto moves = [&](Trained& model, const TrialSet& shots) {
            return !classifierAfter(model, shots, 0).equal(classifierAfter(model, shots, 0.1));
        };
        const auto trained = [&](const char* freezing) {
            at::manual_seed(1);
            return Trained("df-maml", set,
                           {{"freezing", freezing}, {"epochs", 3}, {"adapt_rate", 0.5}, {"meta_rate", 0.01}});
        };
        Trained dynamic = trained("dynamic");
        Trained never = trained("none");
        EVOKE_BELOW(std::abs(dynamic.account["frozen_share"].toDouble() - 0.25), 0.05);
        QCOMPARE(trained("static").account["frozen_share"].toDouble(), 0.25);
        QCOMPARE(never.account["frozen_share"].toDouble(), 0.0);
        QVERIFY(moves(dynamic, usual) && !moves(dynamic, strange) && moves(never, strange));
        // Freezing in meta-training leads to another start.
        EVOKE_BELOW(0.01, gap(classifierAfter(dynamic, usual, 0), classifierAfter(never, usual, 0)));

        // Calibration is the inner loop itself.
        const Tensors expected = adaptedWeights(never.network, {usual.x, usual.y()},
                                                {never.context.integer("inner_steps"), 0.1, false,
                                                 at::full({}, never.context.number("classifier_factor"))});
        classifierAfter(never, usual, 0.1);
        EVOKE_CLOSE(joined(never.network.weights()), joined(expected), 1e-6);
    }

    void metaValidationScoresNoTrialThatItCalibratedOn() {
        const ModelContext context = contextFor({"maml"}, 1, cues, 2, 100);
        Perceptron network;
        network.complete(context);
        const Tensor answers = Witness(context, network).predictValidation(people(table({{1}, {1}}), {}, 30));
        QVERIFY(answers.select(1, 0).equal(at::ones({60}, at::kDouble)));
    }
};

QTEST_GUILESS_MAIN(MethodsTest)
#include "methods_test.moc"
