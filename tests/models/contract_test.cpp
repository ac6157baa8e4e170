#include "core/base/files.h"
#include "models/trainer.h"
#include "models/worker/evaluation.h"
#include "tests/models/fixtures.h"
#include "tests/models/meta_device.h"

using namespace evoke;

/// What every registered model must do.
class ContractTest : public QObject {
    Q_OBJECT

    static Study studyFor(const QString& name) {
        Study study{.paradigm = toStrings(installedModels().model(name).json["paradigms"]).first(),
                    .data = {.files = {"none"}},
                    .classes = {{"left", {"1"}}, {"right", {"2"}}}};
        if (study.paradigm == "ssvep") study.frequencies = {{"left", 10}, {"right", 13}};
        ModelSpec& spec = study.models.emplace_back(installedModels().resolve({name}, study.paradigm));
        const QJsonObject brief{{"epochs", 8},        {"batch_size", 16}, {"meta_epochs", 2}, {"learning_rate", 0.003},
                                {"meta_rate", 0.002}, {"layers", 1},      {"rbm_epochs", 5},  {"warm_up_epochs", 8}};
        for (const QString& key : brief.keys()) {
            if (spec.parameters.contains(key)) spec.parameters[key] = brief[key];
        }
        // Remixed epochs are longer.
        if (spec.parameters.value("remix").toDouble() > 0) spec.parameters["epochs"] = 2;
        return study;
    }

    /// Each class is a wave of its own frequency over its own hemisphere, in noise.
    static Epochs plantedEpochs(const EpochLayout& layout) {
        Epochs epochs{layout};
        Random random(5);
        for (Index i = 0; i < 160; ++i) {
            const Index label = i % 2;
            epochs.trials.push_back(
                {.subject = toText(i / 40), .number = i, .label = label, .file = i / 40, .onsetSeconds = 2.0 * i});
            for (Index value = 0; value < epochs.valuesPerTrial(); ++value) {
                const double wave = std::sin(2 * pi * (10 + 3 * label) * (value % layout.length) / layout.sfreq);
                epochs.samples.push_back(
                    static_cast<float>(random.normal() + (value / layout.length == 2 * label ? 1.5 * wave : 0)));
            }
        }
        return epochs;
    }

    static void addModels(const QStringList& names) {
        QTest::addColumn<QString>("name");
        for (const QString& name : names) QTest::newRow(qPrintable(name)) << name;
    }

private Q_SLOTS:
    void initTestCase() {
        prepareRuntime();
        completeMetaDevice();
        QVERIFY(installedModels().problems().isEmpty());
        QCOMPARE(installedModels().names().size(), 40);
    }

    void learnsRepeatsAndReloads_data() { addModels(installedModels().names()); }

    void learnsRepeatsAndReloads() {
        QFETCH(QString, name);
        const Study study = studyFor(name);
        Epochs epochs = plantedEpochs(contextFor({name}, 4, 100, 2, 100).layout);
        const Fold fold = makeFolds(epochs, study)[0];
        const ModelContext context = makeContext(study, study.models[0], epochs);
        QJsonObject account;
        const TrainedModel model = trainModel(study, context, epochs, fold, account);
        const Tensor probabilities = predictPeople(*model.decoder, epochs, fold.test, {}).probabilities;
        const double auc = Fitness(probabilities, trialSet(epochs, fold.test).labels).auc;
        QVERIFY2(auc > 0.9, qPrintable(toText(auc)));
        EVOKE_CLOSE(probabilities.sum(1), at::ones({40}), 1e-9);

        const QTemporaryDir folder;
        Hdf5File file(folder.filePath("model.h5"), Hdf5File::Mode::Write);
        writeModel(file, model, {});
        file.commit();
        const TrainedModel loaded = readModel(folder.filePath("model.h5"), at::kCPU);
        EVOKE_CLOSE(predictPeople(*loaded.decoder, epochs, fold.test, {}).probabilities, probabilities, 1e-12);
        // With a wrong label among the shots, even a model that is certain has something to learn.
        const Indices shots = firstOfEachClass(epochs, fold.test, 2);
        epochs.trials[shots[0]].label = 1;
        const Prediction calibrated = predictPeople(*model.decoder, epochs, fold.test, shots);
        QCOMPARE(!calibrated.probabilities.equal(probabilities), calibrated.calibrated);
        EVOKE_CLOSE(predictPeople(*loaded.decoder, epochs, fold.test, shots).probabilities, calibrated.probabilities,
                    1e-12);

        // Training must not notice other test labels; nor other test signals, unless the model declares their use.
        Epochs spoilt = epochs;
        for (const Index trial : fold.test) {
            spoilt.trials[trial].label = trial % 3 == 0 ? 1 : 0;
            if (!model.decoder->usesUnlabelled()) spoilt.trial(trial) = epochs.trial(trial).reverse().array() * 7 + 3;
        }
        QVERIFY(predictPeople(*trainModel(study, context, spoilt, fold, account).decoder, epochs, fold.test, {})
                    .probabilities.equal(probabilities));
        if (model.decoder->usesUnlabelled()) return;
        // Nor may one test trial's prediction depend on the others.
        spoilt.trial(fold.test[0]) = epochs.trial(fold.test[0]);
        EVOKE_CLOSE(predictPeople(*model.decoder, spoilt, fold.test, {}).probabilities[0], probabilities[0], 1e-5);
    }

    void refitLearnsFromValidationOnlyIfAsked_data() { addModels({"lda", "eegnet", "auto", "maml"}); }

    void refitLearnsFromValidationOnlyIfAsked() {
        QFETCH(QString, name);
        Study study = studyFor(name);
        // With one epoch a stage there is no checkpoint to choose, and with one member no blend.
        for (const QString& key : study.models[0].parameters.keys()) {
            if (key.endsWith("epochs")) study.models[0].parameters[key] = 1;
        }
        if (name == "auto") study.models[0].parameters["members"] = "network";
        const Epochs epochs = plantedEpochs(contextFor({name}, 4, 100, 2, 100).layout);
        const Fold fold = makeFolds(epochs, study)[0];
        Epochs other = epochs;
        for (const Index trial : fold.validation) other.trial(trial) = epochs.trial(trial).reverse();
        for (const bool refit : {false, true}) {
            study.evaluation.refit = refit;
            QJsonObject account;
            const auto weightsFrom = [&](const Epochs& given) {
                return joined(trainModel(study, makeContext(study, study.models[0], epochs), given, fold, account)
                                  .decoder->weights());
            };
            QCOMPARE(!weightsFrom(epochs).equal(weightsFrom(other)), refit);
            QCOMPARE(account.value("trained_on")["people"].toInt(), refit ? 3 : 2);
        }
    }

    void leavesNoTensorOnTheHost_data() {
        addModels(installedModels().names("network") + installedModels().names("method"));
    }

    /// libtorch's meta device has no data, and like a GPU refuses to mix its tensors with the CPU's.
    void leavesNoTensorOnTheHost() {
        QFETCH(QString, name);
        Study study = studyFor(name);
        for (const QString& key : study.models[0].parameters.keys()) {
            if (key.endsWith("epochs")) study.models[0].parameters[key] = 1;
        }
        const Epochs epochs = plantedEpochs(contextFor({name}, 4, 100, 2, 100).layout);
        ModelContext context = makeContext(study, study.models[0], epochs);
        context.device = gpuCount() > 0 ? at::kCUDA : at::kMeta;
        const TrialSet set = trialSet(epochs, sequence(80));
        try {
            const auto decoder = makeDecoder(context);
            decoder->fit({set, set.rows({}), set.x});
            decoder->calibrate(set.rows({0, 1}));
            Trace trace;
            QCOMPARE(decoder->logits(set.x, &trace).device().type(), context.device.type());
            QVERIFY_THROWS_EXCEPTION(c10::Error, decoder->logits(set.x, nullptr).index_select(0, indexTensor({0, 1})));
        } catch (const c10::Error& error) {
            QFAIL(error.what_without_backtrace());
        }
    }
};

QTEST_GUILESS_MAIN(ContractTest)
#include "contract_test.moc"
