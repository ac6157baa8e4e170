#include "models/classical/filter_bank.h"
#include "models/classical/spatial.h"
#include "models/meta_learning.h"
#include "models/mirror.h"
#include "models/remix.h"
#include "models/sampler.h"
#include "models/worker/explain/attribution.h"
#include "plugins/df_maml/difficulty.h"
#include "plugins/mcl_swt/margin_loss.h"
#include "plugins/mvcldg/projection.h"
#include "tests/models/fixtures.h"

using namespace evoke;

class MechanismsTest : public QObject {
    Q_OBJECT

    static Tensor rows(const Numbers& values, Index columns) {
        return at::tensor(values, at::kDouble).view({-1, columns});
    }

    static TrialSet noise(Index count, Index electrodes, Index length, Index subjects) {
        TrialSet set{.x = at::randn({count, electrodes, length})};
        for (Index i = 0; i < count; ++i) {
            set.labels.push_back(i % 4 == 0 ? 1 : 0);
            set.subjects.push_back(i * subjects / count);
        }
        set.sessions = set.subjects;
        return set;
    }

    /// Trials of three classes at 64 Hz: a flicker of random phase on the first electrode, under noise that all share.
    static TrialSet flickers(const ModelContext& context, Index count) {
        TrialSet set = noise(count, 4, 64, 1);
        for (Index i = 0; i < count; ++i) set.labels[i] = i % 3;
        const Tensor cycles = at::tensor(context.frequencies, at::kDouble).index_select(0, set.y()) / 64;
        set.x += at::randn({count, 1, 64}) * 4;
        set.x.select(1, 0).add_(((cycles.outer(at::arange(64)) + at::rand({count, 1})) * (2 * pi)).sin());
        return set;
    }

private Q_SLOTS:
    void init() {
        prepareRuntime();
        at::manual_seed(1);
    }

    void parameterCountsAreThePublishedOnes() {
        const auto count = [](const char* name, Index electrodes, Index length, Index classes, double sfreq,
                              const char* paradigm = "erp") {
            return makeNetwork(contextFor({name}, electrodes, length, classes, sfreq, paradigm))->weightCount();
        };
        QCOMPARE(count("eegnet", 22, 512, 4, 128), 2484);
        QCOMPARE(count("eegnet", 8, 256, 12, 256, "ssvep"), 45900);
        QCOMPARE(count("eeg-inception", 8, 128, 2, 128), 14926);
        QCOMPARE(count("eeg-conformer", 22, 1000, 4, 250), 789572);
        QCOMPARE(count("shallow-convnet", 22, 1000, 4, 250), 46084);
        QCOMPARE(count("deep-convnet", 22, 1000, 4, 250), 282879);
        QCOMPARE(count("fbcnet", 22, 1000, 4, 250), 11812);
        QCOMPARE(count("atcnet", 22, 1000, 4, 250), 113732);
        QCOMPARE(count("cecotti-cnn", 62, 80, 2, 100), 37482);
        QCOMPARE(count("swt", 3, 1120, 2, 250), 156162);
        QCOMPARE(count("oadann", 62, 80, 2, 100), 171302 + 3);
    }

    void metaGradientEqualsFiniteDifferences() {
        const auto network = makeNetwork(contextFor({"eegnet"}, 3, 40, 2, 32));
        network->moveTo(at::kDouble);
        const Tensor labels = indexTensor({0, 1, 0, 1});
        const Episode episode{{at::randn({4, 3, 40}, at::kDouble) * 5, labels},
                              {at::randn({4, 3, 40}, at::kDouble) * 5, labels}};
        const Tensors weights = network->weights();
        Tensors direction;
        for (const Tensor& tensor : weights) direction.push_back(at::randn_like(tensor));
        const auto lossAt = [&](double step) {
            const WeightSwap swap(*network, at::_foreach_add(weights, direction, step));
            return adaptedLoss(*network, episode, {2, 0.3}).item<double>();
        };
        const double expected = (lossAt(1e-6) - lossAt(-1e-6)) / 2e-6;
        const auto slope = [&](bool second) {
            return joined(gradients(adaptedLoss(*network, episode, {2, 0.3, second}), weights))
                .dot(joined(direction))
                .item<double>();
        };
        QVERIFY(std::abs(slope(true) / expected - 1) < 1e-4);
        QVERIFY(std::abs(slope(false) / expected - 1) > 1e-2);

        const Tensors frozen = adaptedWeights(*network, episode.support, {2, 0.3, true, at::zeros({})});
        const Tensor classifier = joined(network->classifier().weights());
        const WeightSwap adapted(*network, frozen);
        QVERIFY(joined(network->classifier().weights()).equal(classifier));
        QVERIFY(!frozen.front().equal(weights.front()) && !frozen.back().equal(weights.back()));
    }

    void aQuarterOfTheTasksFreeze() {
        DifficultyGate gate(0.75);
        Random random(1);
        double frozen = 0;
        for (int task = 0; task < 400; ++task)
            frozen += gate.isHard(taskDifficulty(at::randn({20, 50}) * 100,
                                                 (at::randn({10, 50}) + random.uniform()) * 100, 1))
                          .item<double>();
        QVERIFY2(frozen > 80 && frozen < 125, qPrintable(toText(frozen)));
        // Unbiased, a few rows of the same population are no harder than many.
        Numbers few(300);
        for (double& value : few)
            value = taskDifficulty(at::randn({60, 50}), at::randn({2, 50}), 1, true).item<double>();
        EVOKE_BELOW(std::abs(mean(few)), 0.02);
        // The mean squared distance is 2, so the kernel between the two rows is e^-2.
        QVERIFY(std::abs(taskDifficulty(rows({0}, 1), rows({2}, 1), 1).item<double>() - (2 - 2 * std::exp(-2))) < 1e-9);
    }

    void theAdversaryReversesItsGradient() {
        const Tensor x = at::randn({3}).requires_grad_();
        QVERIFY(reverseGradient(x, 0.5).equal(x));
        EVOKE_CLOSE(gradients(reverseGradient(x, 0.5).sum(), {x})[0], at::full({3}, -0.5), 1e-7);

        const ModelContext context = contextFor({.name = "dann", .parameters = {{"epochs", 1}}}, 3, 40, 2, 32);
        const auto network = makeNetwork(context);
        const auto method = makeMethod(context, *network);
        const TrialSet set = noise(64, 3, 40, 2);
        Trainer trainer(context, *network, {set, set.rows({}), {}});
        method->train(trainer);
        const Batch batch = StratifiedSampler(set, 2, 32, 1).next();
        const Tensor before = method->step(batch)[1].second;
        const WeightSwap step(*network,
                              at::_foreach_add(network->weights(), gradients(before, network->weights()), -0.1));
        QVERIFY(method->step(batch)[1].second.item<double>() > before.item<double>());
    }

    void mirroringTwiceChangesNothing() {
        EpochLayout layout{.channels = {"FC5", "C3", "Cz", "EEG C4-Ref", "Fc6.", "T7"},
                           .classes = {"right hand", "feet", "Left Hand"}};
        const Mirror mirror(layout);
        const Tensor x = at::randn({2, 6, 5});
        QVERIFY(mirror.trials(x).equal(x.index_select(1, indexTensor({4, 3, 2, 1, 0, 5}))));
        QVERIFY(mirror.trials(mirror.trials(x)).equal(x));
        QVERIFY(mirror.labels(indexTensor({0, 1, 2})).equal(indexTensor({2, 1, 0})));
        layout.channels = {"Fz", "Cz"};
        QVERIFY_THROWS_EXCEPTION(InputError, Mirror{layout});

        const auto decoder = makeDecoder(contextFor({"mcl-swt"}, 3, 100, 2, 100, "mi"));
        const Tensor trials = at::randn({4, 3, 100});
        EVOKE_CLOSE(decoder->predict(trials.flip(1)), decoder->predict(trials).flip(1), 1e-6);
    }

    void theMachineLearnsToReconstruct() {
        const auto decoder = makeDecoder(
            contextFor({.name = "mcrbm-cnn",
                        .parameters = {{"epochs", 1}, {"rbm_epochs", 20}, {"rbm_rate", 0.005}, {"start", "random"}}},
                       4, 64, 2, 64, "ssvep"));
        TrialSet set = noise(200, 4, 64, 1);
        set.x = set.x * 0.2 + (at::arange(64) * 0.9 + at::rand({200, 4, 1}) * 6.3).sin();
        decoder->fit({set, set.rows({}), {}});
        const QJsonValue history = decoder->account().value("history");
        QVERIFY(history[19]["loss"].toDouble() < 0.5 * history[0]["loss"].toDouble());
    }

    void mcrbmLearnsFlickerOfAnyPhaseFromFewTrials() {
        const ModelContext usual = contextFor({"mcrbm-cnn"}, 4, 64, 3, 64, "ssvep");
        const TrialSet few = flickers(usual, 12);
        const TrialSet tested = flickers(usual, 300);
        const auto accuracyWith = [&](QJsonObject parameters) {
            if (!parameters.contains("epochs")) parameters["epochs"] = 4;
            const auto decoder =
                makeDecoder(contextFor({.name = "mcrbm-cnn", .parameters = parameters}, 4, 64, 3, 64, "ssvep"));
            decoder->fit({few, few.rows({}), {}});
            return (decoder->predict(tested.x).argmax(1) == tested.y()).to(at::kDouble).mean().item<double>();
        };
        const double whole = accuracyWith({});
        EVOKE_BELOW(0.85, whole);
        for (const QJsonObject& without :
             {QJsonObject{{"remix", 0}, {"epochs", 100}}, {{"start", "random"}}, {{"whiten", false}}}) {
            const double less = accuracyWith(without);
            EVOKE_BELOW(less, whole - 0.03);
        }
    }

    void remixedTrialsFlickerAtTheirOwnClass() {
        const ModelContext context = contextFor({"mcrbm-cnn"}, 4, 64, 3, 64, "ssvep");
        const TrialSet set = flickers(context, 60);
        const Batch batch = StratifiedSampler(set, 3, 60, 1).next();
        const Tensor remixed = FlickerRemix(context)(batch);
        const Tensor guesses = canonicalCorrelations(remixed.to(at::kDouble), flickerBases(context, 1)).argmax(1);
        EVOKE_BELOW(0.85, (guesses == batch.labels).to(at::kDouble).mean().item<double>());
        EVOKE_BELOW(std::abs((remixed.std() / batch.x.std()).item<double>() - 1), 0.1);
        EVOKE_BELOW(at::cosine_similarity(remixed.flatten(1), batch.x.flatten(1)).abs().mean().item<double>(), 0.25);
    }

    void filterBanksEndWithTheHarmonicsAndTheData() {
        const auto bandsOf = [](const Numbers& frequencies, Index harmonics, double lowPass, bool fitted = true) {
            ModelContext context = contextFor({.name = "fbcca", .parameters = {{"fit_bands", fitted}}}, 4, 256, 2, 256);
            context.frequencies = frequencies;
            FilterBank bank(context, 5, harmonics);
            bank.fit(filterBands(at::randn({20, 4, 256}), {{4, lowPass}}, 256).squeeze(1));
            return bank.bands().size();
        };
        QCOMPARE(bandsOf({8, 15.8}, 5, 90), 5U);
        QCOMPARE(bandsOf({8, 15.8}, 3, 90), 3U);
        QCOMPARE(bandsOf({8, 15.8}, 5, 30), 2U);
        QCOMPARE(bandsOf({8, 15.8}, 3, 30, false), 5U);
    }

    void mclSwtWithoutItsFactorsIsSwt() {
        const TrialSet set = noise(32, 3, 100, 2);
        const auto predictionsOf = [&](const char* name, QJsonObject parameters) {
            // Long enough for each factor to move the predictions past the limit below; two epochs are not.
            parameters["epochs"] = 8;
            const auto decoder =
                makeDecoder(contextFor({.name = name, .parameters = parameters}, 3, 100, 2, 100, "mi"));
            decoder->fit({set, set.rows({}), {}});
            return decoder->predict(set.x);
        };
        const Tensor plain = predictionsOf("swt", {});
        const QJsonObject off{
            {"original_weight", 0}, {"mirror_weight", 0}, {"mirror_trials", false}, {"mirror_fusion", false}};
        QVERIFY(predictionsOf("mcl-swt", off).equal(plain));
        for (const QString& factor : off.keys()) {
            QJsonObject one = off;
            one.remove(factor);
            EVOKE_BELOW(1e-4, gap(predictionsOf("mcl-swt", one), plain));
        }
        for (const int heads : {4, 10}) EVOKE_BELOW(1e-4, gap(predictionsOf("swt", {{"heads", heads}}), plain));
        QVERIFY_THROWS_EXCEPTION(InputError, predictionsOf("swt", {{"heads", 7}}));
    }

    void theProjectorNormalisesBetweenItsStages() {
        const Indices kernels{6, 3, 1};
        InceptionStages stages(5, kernels, 0);
        stages.setTraining(true);
        const State state = stages.state();
        const Tensor x = at::randn({7, 5, 9});
        const auto normElu = [](const Tensor& maps) {
            return at::elu(at::batch_norm(maps, {}, {}, {}, {}, true, 0.1, 1e-5, false));
        };
        Tensors branches;
        for (Index scale = 0; scale < 3; ++scale) {
            const Index kernel = kernels[scale];
            const Tensor padded = at::constant_pad_nd(x, {(kernel - 1) / 2, kernel / 2}).unsqueeze(1);
            const Tensor first = normElu(at::conv2d(padded, state.at(formatted("taps%1", scale)).view({1, 1, 1, -1})));
            branches.push_back(normElu(at::conv2d(first, state.at("across")[scale].t().reshape({-1, 1, 5, 1}))));
        }
        EVOKE_CLOSE(stages(x), at::cat(branches, 1).flatten(1), 1e-4);
        InceptionStages dropping(5, kernels, 0.5);
        dropping.setTraining(true);
        QVERIFY(!dropping(x).equal(dropping(x)));
    }

    void theContrastiveTermLearnsTheClasses() {
        TrialSet set = noise(480, 3, 32, 3);
        set.x.narrow(2, 12, 8).add_(set.y().view({-1, 1, 1}) * 0.7);
        // How far the term ends below its value for rows that are all alike.
        const auto gainWith = [&](const TrialSet& trials, bool excluding) {
            const QJsonObject parameters{{"epochs", 8},
                                         {"filters", 2},
                                         {"batch_size", 48},
                                         {"learning_rate", 0.01},
                                         {"contrastive_weight", 1},
                                         {"exclude_anchor", excluding}};
            const auto decoder = makeDecoder(contextFor({.name = "mvcldg", .parameters = parameters}, 3, 32, 2, 32));
            decoder->fit({trials, trials.rows({}), {}});
            return std::log(excluding ? 94 : 96) -
                   decoder->account().value("history")[7]["terms"]["contrastive"].toDouble();
        };
        const double gain = gainWith(set, true);
        const double withAnchor = gainWith(set, false);
        const double inNoise = gainWith(set.with(at::randn_like(set.x)), true);
        EVOKE_BELOW(0.25, gain);
        EVOKE_BELOW(withAnchor, gain - 0.02);
        EVOKE_BELOW(inNoise, 0.05);
    }

    void lossesMatchWorkedExamples() {
        const Tensor features = at::randn({3, 5, 4}, at::kDouble);
        const auto kernel = [](const Tensor& a, const Tensor& b) {
            return (at::cdist(a, b).square().unsqueeze(2) * -at::logspace(-3, 3, 7, 10, at::kDouble))
                .exp()
                .sum(2)
                .mean();
        };
        Tensor coral = at::zeros({}, at::kDouble);
        Tensor mmd = coral;
        for (const auto& [i, j] : {std::pair(0, 1), {0, 2}, {1, 2}}) {
            const Tensor a = features[i];
            const Tensor b = features[j];
            coral = coral + ((a.mean(0) - b.mean(0)).square().mean() + (a.t().cov() - b.t().cov()).square().mean()) / 3;
            mmd = mmd + (kernel(a, a) + kernel(b, b) - 2 * kernel(a, b)) / 3;
        }
        EVOKE_CLOSE(coralLoss(features), coral, 1e-10);
        EVOKE_CLOSE(mmdLoss(features), mmd, 1e-10);

        // Each row has one positive at a similarity of 1, itself at 1, and two negatives at 0.
        const Tensor units = rows({1, 0, 1, 0, 0, 1, 0, 1}, 2);
        const Tensor labels = indexTensor({0, 0, 1, 1});
        QVERIFY(std::abs(contrastiveLoss(units, labels, indexTensor({0, 1, 0, 1}), true, 0.5).item<double>() -
                         std::log(2 + 2 * std::exp(-2))) < 1e-9);
        QCOMPARE(contrastiveLoss(units, labels, labels, true, 0.5).abs().item<double>(), 0.0);

        // Two triplets: both have a like pair 1.5 apart (hinge 0.5); their unlike pairs are 1 and 0.5 apart (0.4 and
        // 0.9).
        QVERIFY(std::abs(tripletMarginLoss(rows({0, 1.5, 1}, 1), indexTensor({0, 0, 1}), 0.2, 1.2).item<double>() -
                         2.3 / 4) < 1e-6);

        Random random(1);
        Numbers draws(20000);
        for (double& draw : draws) draw = symmetricBeta(random, 0.2);
        QVERIFY(std::abs(standardDeviation(draws) - std::sqrt(0.25 / 1.4)) < 0.005);
    }

    void batchesBalanceSubjectsAndClasses() {
        const TrialSet set = noise(120, 2, 8, 3);
        const Batch batch = StratifiedSampler(set, 2, 24, 1).next();
        QVERIFY(batch.bySubject(batch.labels).sum(1).equal(indexTensor({4, 4, 4})));
        QVERIFY(batch.bySubject(batch.subjects).sum(1).equal(indexTensor({0, 8, 16})));
    }

    void eigenCamIgnoresTheSignAndFindsTheBump() {
        const Tensor bump = (-(at::arange(60, at::kFloat) - 37).square() / 8).exp();
        const Tensor activations = at::randn({1, 6, 1}) * bump + at::randn({1, 6, 60}) * 0.01 + 3;
        QCOMPARE(eigenCam(activations).argmax().item<Index>(), 37);
        EVOKE_CLOSE(eigenCam(-activations), eigenCam(activations), 1e-4);
    }

    void layerTimesAreRightToTheSample() {
        // With flat positive weights, a layer's response to an impulse is centred on the impulse.
        for (const char* name : {"eegnet", "mvcldg", "shallow-convnet", "deep-convnet", "atcnet"}) {
            const auto network = makeNetwork(contextFor({name}, 2, 400, 2, 128));
            const at::NoGradGuard noGradients;
            for (const Tensor& weights : network->weights()) weights.fill_(0.1);
            const auto responseTo = [&](double size) {
                Trace trace;
                network->logits(at::zeros({1, 2, 400}).index_fill(2, indexTensor({201}), size), &trace);
                return *std::ranges::find(trace.records, "spatial", &Trace::Record::layer);
            };
            const Trace::Record record = responseTo(1000);
            const Tensor steps = (record.activation - responseTo(0).activation)[0][0];
            const Tensor samples = steps.matmul(stepsToSamples(record.axis, steps.size(0), 400));
            QVERIFY2(std::abs((samples.dot(at::arange(400, at::kFloat)) / samples.sum()).item<double>() - 201) < 0.05,
                     name);
        }
    }

    void integratedGradientsSumToTheChangeInEvidence() {
        const auto decoder = makeDecoder(contextFor({"eegnet"}, 3, 64, 2, 64));
        const Tensor training = at::randn({10, 3, 64});
        const Tensor x = at::randn({4, 3, 64}) * 4;
        const Maps maps = Attribution(*decoder, "integrated-gradients", {}, training, 64)(x, indexTensor({1, 1, 1, 1}));
        const auto evidence = [&](const Tensor& trials) { return decoder->logits(trials, nullptr).diff().flatten(); };
        EVOKE_CLOSE(maps.time.sum(1), evidence(x) - evidence(training.mean(0, true)), 0.01);
    }
};

QTEST_GUILESS_MAIN(MechanismsTest)
#include "mechanisms_test.moc"
