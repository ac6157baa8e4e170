#include "core/base/files.h"
#include "core/base/random.h"
#include "core/simulate/simulate.h"
#include "core/study/study_file.h"
#include "tests/widgets/window_driver.h"
#include "widgets/figures/kinds.h"

using namespace evoke;

/// What a newcomer does with the mouse and the keyboard.
class JourneysTest : public QObject {
    Q_OBJECT

    QTemporaryDir home_;

    [[nodiscard]] QString path(const QString& name) const { return home_.filePath(name); }

    /// Three people whose classes differ at Pz.
    [[nodiscard]] QString plantedStudy(const QString& folder, Index people = 3) const {
        const QString file = simulate(
            {.kind = "planted", .subjects = people, .trials = 80, .effect = 2, .plantedChannel = "Pz"}, path(folder));
        Study study = readStudy(file);
        study.models = {{"lda", "lda"}};
        writeFile(file, studyToToml(study));
        return file;
    }

    /// A minute of noise on 40 channels, with blinks at Fp1 and an alpha rhythm at Oz that is twice as large in class
    /// b.
    [[nodiscard]] QString blinkStudy(const QString& folder) const {
        QStringList names{"Fp1", "Fp2", "Fz", "Cz", "C3", "C4", "Pz", "Oz"};
        while (names.size() < 40) names << formatted("E%1", names.size() + 1);
        QString table = "time," + names.join(',') + ",Marker\n";
        Random random(1);
        for (int t = 0; t < 6000; ++t) {
            const double blink = 150 * std::exp(-std::pow(t % 310 - 100, 2) / 100);
            const int code = 1 + t / 100 % 2;
            table += toText(t / 100.0);
            for (Index c = 0; c < names.size(); ++c) {
                const double alpha = c == 7 ? 20 * code * std::sin(2 * pi * t / 10) : 0;
                table += ',' + toText(blink / (1 + c * c) + alpha + std::pow(random.normal(), 3));
            }
            table += formatted(",%1\n", t % 100 == 1 ? code : 0);
        }
        makeFolder(path(folder));
        writeFile(path(folder + "/a.csv"), table.toUtf8());
        writeFile(path(folder + "/study.toml"),
                  "# Our pilot\n[data]\nfiles = 'a.csv'\n[classes]\na = 1\nb = 2\n[preprocess]\n"
                  "channels = ['Fp1', 'Fp2', 'Fz', 'Cz', 'C3', 'C4', 'Pz', 'Oz']\nepoch = [0, 0.9]  # as agreed\n");
        return path(folder + "/study.toml");
    }

    static void open(WindowDriver& user, const QString& path, const QString& view) {
        user.window.openPaths({path});
        user.settle();
        user.view(view);
    }

private Q_SLOTS:
    void initTestCase() { isolateApplication(home_); }

    void theFirstWindowFitsASmallScreen() {
        WindowDriver user;
        open(user, plantedStudy("small"), "study");
        QVERIFY(user.window.minimumSizeHint().width() <= 1350 && user.window.minimumSizeHint().height() <= 700);
    }

    void aGuessAtWhoIsWhoIsAskedAboutAndCorrected() {
        std::ignore = plantedStudy("six", 6);
        makeFolder(path("imagery"));
        for (int i = 0; i < 6; ++i)
            QFile::copy(path(formatted("six/S%1.edf", i + 1)),
                        path(formatted("imagery/B0%1T.edf", 101 + i / 2 * 100 + i % 2)));
        WindowDriver user;
        user.answerFileDialog(path("imagery"));
        user.click("chooseFolder");
        const auto* count = user.find<QLabel>("peopleCount");
        QVERIFY(user.waitFor([&] { return count->text().startsWith("Recordings: 6 · People: 3"); }));
        user.clickTab("importTabs", 2);
        for (const int row : {0, 1}) {
            user.clickCell("events", row, 0);
            user.settle();
        }
        user.click("compareButton");
        auto* refusal = user.find<QMessageBox>();
        QVERIFY(refusal->text().contains("who is who"));
        refusal->accept();

        user.clickTab("importTabs", 0);
        user.clickCell("files", 2, 0);
        user.clickCell("files", 5, 0, Qt::ShiftModifier);
        user.click("joinFiles");
        QVERIFY(user.waitFor([&] { return count->text().startsWith("Recordings: 6 · People: 2"); }));
        user.click("confirmPeople");
        user.settle();
        QCOMPARE(user.window.workspace().source().epochs().subjects(), QStringList({"1", "2"}));
        user.type("data.sessions", "2");
        user.settle();
        user.clickTab("importTabs", 0);
        user.find<QTableWidget>("files")->item(0, 1)->setText("Anna");
        QVERIFY(user.waitFor([&] { return user.window.workspace().study().data.recordings[1].subject == "Anna"; }));
        QCOMPARE(user.window.workspace().study().data.recordings.size(), 6);
        QCOMPARE(user.window.workspace().study().data.sessions, QStringList{"2"});
        user.settle();

        const Index channels = user.window.workspace().source().epochs().channels.size();
        user.clickTab("importTabs", 1);
        QTest::keyClick(user.find<QComboBox>("role0"), Qt::Key_Down);
        user.settle();
        QCOMPARE(user.window.workspace().source().epochs().channels.size(), channels - 1);
        user.click("compareButton");
        QVERIFY(user.find<QListWidget>("models")->count() > 5);
    }

    void fieldsTakeWhatPeopleTypeAndStayInPlace() {
        WindowDriver user;
        open(user, plantedStudy("fields"), "study");
        const Workspace& workspace = user.window.workspace();
        const QByteArray before = studyToToml(workspace.study());
        auto* area = user.find<QScrollArea>("settings");
        user.find<QLineEdit>("name")->setFocus();
        user.turnWheel(user.find<QComboBox>("paradigm"), -1);
        QCOMPARE(studyToToml(workspace.study()), before);
        QVERIFY(area->verticalScrollBar()->value() > 0);

        const QPoint place = user.find<QLineEdit>("preprocess.epoch")->pos();
        user.type("preprocess.bandpass", "30-1");
        QCOMPARE(user.find<QLabel>("fieldProblem")->text(), "“Band (Hz)”: the first number must be below the second.");
        QVERIFY(user.find<QLineEdit>("preprocess.bandpass")->property("wrong").toBool());
        QCOMPARE(studyToToml(workspace.study()), before);
        user.settle();
        QCOMPARE(user.find<QLineEdit>("preprocess.epoch")->pos(), place);

        user.click("compareButton");
        auto* refusal = user.find<QMessageBox>();
        QVERIFY(refusal->text().startsWith("“Band (Hz)”"));
        refusal->accept();
        user.window.activateWindow();
        auto* band = user.find<QLineEdit>("preprocess.bandpass");
        band->selectAll();
        QTest::keyClicks(band, "2 to 9");
        user.trigger("saveStudy");
        QCOMPARE(readStudy(workspace.path()).preprocess.bandpass.value().to, 9);
        user.click("compareButton");
        user.find<QListWidget>("models")->window()->close();
        user.window.activateWindow();
        QVERIFY(QTest::qWaitForWindowActive(&user.window));

        for (const char* list : {"1-2", "1 2", "1; 2"}) {
            user.type("data.subjects", "3");
            user.type("data.subjects", list);
            QCOMPARE(workspace.study().data.subjects, QStringList({"1", "2"}));
        }
        user.type("preprocess.notch", "50");
        auto* notch = user.find<QLineEdit>("preprocess.notch");
        QTest::keyClicks(notch, "9");
        QTest::keySequence(notch, QKeySequence::Undo);
        QCOMPARE(notch->text(), "50");
        QCOMPARE(workspace.study().preprocess.notch, Numbers{50});
        QTest::keySequence(notch, QKeySequence::Undo);
        QVERIFY(workspace.study().preprocess.notch.empty());
        QCOMPARE(workspace.study().data.subjects, QStringList({"1", "2"}));
    }

    void sideFilesTestFilesAndGridsAreSetByMouse() {
        WindowDriver user;
        const QString study = plantedStudy("sides");
        for (const char* person : {"1", "2", "3"})
            writeFile(path(formatted("sides/key_%1.csv", person)),
                      "label\n" + QByteArray("absent\npresent\n").repeated(40));
        open(user, study, "study");
        const Workspace& workspace = user.window.workspace();
        const auto pick = [&](const char* field, const QString& file) {
            user.answerFileDialog(path(file));
            QTest::mouseClick(user.find<QLineEdit>(field)->findChild<QToolButton*>(), Qt::LeftButton);
            user.settle();
        };
        pick("data.labels.file", "sides/key_2.csv");
        QCOMPARE(workspace.study().data.labels.file, "key_{subject}.csv");
        QCOMPARE(workspace.source().epochs().trials[1].label, 1);
        user.window.workspace().history().undo();
        user.type("data.subjects", "1-2");
        pick("test_data.files", "sides/S3.edf");
        QCOMPARE(user.find<QTableWidget>("files")->item(2, 1)->text(), "3");
        user.click("confirmPeople");
        QCOMPARE(workspace.source().epochs().where([](const Trial& trial) { return trial.heldOut; }).size(), 80);

        user.click("compareButton");
        QCOMPARE(user.find<QComboBox>("protocol")->currentData(), "train-test");
        // This changes the epochs as the run starts.
        user.click("samePeople");
        auto* models = user.find<QListWidget>("models");
        models->findItems("eegnet", Qt::MatchExactly).first()->setCheckState(Qt::Checked);
        models->setCurrentItem(models->findItems("eegnet", Qt::MatchExactly).first());
        QTest::keyClicks(user.find<QLineEdit>("grid.epochs"), "1 2");
        user.choose("device", "slurm");
        QVERIFY(user.find<QLineEdit>("command")->text().endsWith("--executor slurm"));
        user.choose("device", "cpu");
        user.click("start");
        QVERIFY(user.waitFor([&] { return !user.window.jobs().isBusy(); }));
        QVERIFY(readJson(path("sides/run-1/results.json"))
                    .value("models")[1]["choices"][0]
                    .toString()
                    .contains("Validation chose epochs"));
    }

    void aSpellerIsSetByMouse() {
        const Study truth = readStudy(simulate({.kind = "speller", .subjects = 1}, path("speller")));
        WindowDriver user;
        user.window.openPaths({truth.resolve("S1.edf")});
        user.click("speller");
        user.type("columnEvents", "7-11");
        user.click("useSpeller");
        QVERIFY(
            user.find<QLabel>("spellerProblem")->text().startsWith("Symbols in row 1: 6. Events for the columns: 5."));
        auto* symbols = user.find<QPlainTextEdit>("selection.stimuli");
        symbols->selectAll();
        QTest::keyClicks(symbols, "ABCDEF\rGHIJKL\rMNOPQR\rSTUVWX\rYZ0123\r456789");
        user.type("rowEvents", "row 1, row 2, row 3, row 4, row 5, row 6");
        user.type("columnEvents", "column 1, column 2, column 3, column 4, column 5, column 6");
        user.answerFileDialog(truth.resolve(truth.selection.targets));
        QTest::mouseClick(user.find<QLineEdit>("selection.targets")->findChild<QToolButton*>(), Qt::LeftButton);
        user.click("useSpeller");
        user.settle();
        QVERIFY(std::ranges::equal(user.window.workspace().source().epochs().trials, loadDataset(truth).epochs.trials,
                                   {}, &Trial::label, &Trial::label));
    }

    void spansAndChannelsAreMarkedOnTheTraces() {
        WindowDriver user;
        const QString file = blinkStudy("marks");
        open(user, file, "recording");
        const Workspace& workspace = user.window.workspace();
        user.dragFigure(0, 2.5, 4.5);
        QVERIFY(std::ranges::count(user.settle()->rows[0][0].series, "Bad span", &Series::name) == 1);
        QCOMPARE(workspace.source().epochs().count(), 57);
        QVERIFY(workspace.study().preprocess.badChannels.isEmpty());
        user.trigger("saveStudy");
        QCOMPARE(loadDataset(readStudy(file)).epochs.count(), 57);
        QVERIFY(readFile(file).startsWith("# Our pilot\n") &&
                readFile(file).contains("epoch = [0, 0.9]  # as agreed\n"));
        user.clickFigure(0, 3, -3);
        user.settle();
        QCOMPARE(workspace.source().epochs().count(), 60);

        // Two clicks in a row, while the epochs are still being made.
        user.clickFigure(0, 6, -3);
        user.clickFigure(0, 6, -4);
        QCOMPARE(user.settle()->rows[0][0].series[4].name, "Marked as bad");
        QCOMPARE(workspace.study().preprocess.badChannels, QStringList({"1/Cz", "1/C3"}));
        user.view("study");
        user.type("preprocess.bad_channels", "cz");
        const Panel traces = user.view("recording")->rows[0][0];
        QCOMPARE(traces.series[3].name, "Marked as bad");
        QVERIFY(traces.series[4].name.isEmpty() && traces.yTicks.size() == 32);
        user.turnWheel(user.find<FigureView>(), -1, Qt::ShiftModifier);
        QCOMPARE(user.settle()->rows[0][0].yTicks.first(), "E40");
        user.clickFigure(0, 6, 0);
        QCOMPARE(workspace.study().preprocess.badChannels.back(), "1/E9");
    }

    void componentsAreReviewedAndOverruled() {
        WindowDriver user;
        const QString file = blinkStudy("ica");
        open(user, file, "study");
        const auto largestAtFp1 = [](const Epochs& epochs) {
            float largest = 0;
            for (Index i = 0; i < epochs.count(); ++i) largest = std::max(largest, epochs.trial(i).row(0).maxCoeff());
            return largest;
        };
        user.click("preprocess.ica");
        const Figure* figure = user.view("ica");
        QCOMPARE(figure->rows[0][0].title, "1: removed");
        QVERIFY(figure->rows[1][0].title.startsWith("Follows Fp1"));
        const Series& alpha = figure->rows[2][1].series[0];
        QCOMPARE(alpha.x[std::ranges::max_element(alpha.y) - alpha.y.begin()], 10);
        QVERIFY(largestAtFp1(user.window.workspace().source().epochs()) < 75);

        user.clickFigure(0, 0, 0);
        figure = user.settle();
        QCOMPARE(figure->rows[0][0].title + figure->rows[1][0].title, "1: keptYour choice");
        user.trigger("saveStudy");
        QVERIFY(largestAtFp1(loadDataset(readStudy(file)).epochs) > 140);
        user.clickFigure(0, 0, 0);
        QVERIFY(user.window.workspace().study().preprocess.icaChoices.empty());
    }

    void spectraShowTheRhythm() {
        WindowDriver user;
        open(user, blinkStudy("spectra"), "raw-spectrum");
        const Series oz = user.settle()->rows[0][0].series[7];
        QCOMPARE(oz.x[std::ranges::max_element(oz.y) - oz.y.begin()], 10);
        // Sines of 20 and 40 µV have a power of 23 and 29 dB, and the noise adds little.
        const std::vector<Panel> maps = user.view("band-power")->rows[0];
        QVERIFY(std::abs(maps[0].image.value().scale.range.to - 29.03) < 0.2);
        QVERIFY(std::abs(maps[2].image.value().scale.range.to - 6.02) < 0.2);
        user.click("onHead");
        QVERIFY(user.settle()->rows[0][0].solid.has_value());
        QVERIFY(!user.view("time-frequency")->title.contains("ERD"));
    }

    void aKilledRunIsReopenedAndResumed() {
        Study study = readStudy(plantedStudy("killed"));
        study.models.push_back({"eegnet", "eegnet", {}, {{"epochs", 12}}});
        writeFile(path("killed/study.toml"), studyToToml(study));
        {
            int finished = 0;
            ChildProcess run(
                "evoke",
                {"run", path("killed/study.toml"), "--out", path("killed/run"), "--jobs", "1", "--progress", "json"},
                [&](const QJsonObject& event) {
                    if (event["event"] == "finished" && ++finished == 3) run.kill();
                });
            QVERIFY(run.waitForFinished(120'000));
        }
        WindowDriver user;
        open(user, path("killed/study.toml"), "start");
        auto* recent = user.find<QListWidget>("recent");
        QVERIFY(user.waitFor(
            [&] { return recent->count() > 1 && recent->item(1)->text().endsWith("Interrupted: 3 of 6 tasks"); }));
        QTest::mouseClick(recent->viewport(), Qt::LeftButton, {},
                          recent->visualItemRect(recent->item(1)).topLeft() + QPoint(2, 2));
        QVERIFY(user.find<QLabel>("runBanner")->text().contains("incomplete"));
        user.click("resumeShown");
        QVERIFY(user.waitFor([&] { return !user.window.jobs().isBusy(); }));
        user.view("tables");
        const auto* conclusion = user.find<QLabel>("conclusion");
        QVERIFY(user.waitFor([&] { return conclusion->text().contains("scores highest"); }));
        QVERIFY(conclusion->text().contains("saw nothing of the test person"));
        const auto* kinds = user.find<QTabBar>("tableKinds");
        QVERIFY(!kinds->tabRect(1).isEmpty() && kinds->tabAt(kinds->tabRect(2).center()) == 2);

        user.view("study");
        user.type("preprocess.bandpass", "2, 12");
        QVERIFY(user.view("scores") != nullptr);
        QVERIFY(user.find<QLabel>("runBanner")->text().endsWith("Band (Hz) was 1, 30, and is now 2, 12."));
        user.click("compareButton");
        user.find<QListWidget>("models")->item(1)->setCheckState(Qt::Unchecked);
        user.click("start");
        QVERIFY(user.waitFor([&] { return !user.window.jobs().isBusy(); }));
        user.view("runs");
        const auto* runs = user.find<QTableWidget>("runs");
        QVERIFY(user.waitFor([&] {
            return runs->rowCount() > 1 && runs->item(0, 0)->text() == "killed/run-1" &&
                   runs->item(0, 3)->text() == "Finished";
        }));
        user.clickCell("runs", 0, 0);
        user.clickCell("runs", 1, 0, Qt::ControlModifier);
        user.click("compareRuns");
        QCOMPARE(user.find<QDialog>()->findChild<QTableWidget*>("twoSettings")->item(0, 0)->text(), "Band (Hz)");
    }

    void aFailureCrossesProcessesAsAMessage() {
        const QString file = plantedStudy("failing");
        JobQueue queue;
        queue.add("a", {"run", file, "--out", path("failing")}, path("failing"));
        QVERIFY(WindowDriver::waitFor([&] { return !queue.isBusy(); }));
        QVERIFY(queue.jobs()[0].log.back().endsWith("Choose another run folder."));
    }
};

QTEST_MAIN(JourneysTest)
#include "journeys_test.moc"
