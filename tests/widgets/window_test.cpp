#include "core/base/files.h"
#include "core/simulate/simulate.h"
#include "core/study/study_file.h"
#include "tests/widgets/window_driver.h"
#include "widgets/drawing/head_scene.h"
#include "widgets/figures/kinds.h"
#include "widgets/pages/jobs_page.h"
#include "widgets/state/wording.h"

using namespace evoke;

class WindowTest : public QObject {
    Q_OBJECT

    QTemporaryDir home_;
    QString study_;

    [[nodiscard]] QString path(const QString& name) const { return home_.filePath("my study/" + name); }

    static QByteArray outputOf(const QString& program, const QStringList& arguments) {
        QProcess process;
        process.start(program, arguments);
        process.waitForFinished(200'000);
        return process.readAllStandardOutput();
    }

    void exportFigure(WindowDriver& user, const QString& name) const {
        user.trigger("export");
        user.choose("format", QFileInfo(name).suffix());
        user.answerFileDialog(path(name));
        user.click("save");
    }

private Q_SLOTS:
    void initTestCase() {
        isolateApplication(home_);
        study_ = simulate({.kind = "planted",
                           .subjects = 3,
                           .trials = 120,
                           .effect = 2,
                           .plantedSeconds = 0.4,
                           .plantedChannel = "Pz"},
                          path({}));
        Study study = readStudy(study_);
        study.models = {{"lda", "lda"}};
        writeFile(study_, studyToToml(study));
    }

    void studentComparesModels() {
        WindowDriver user;
        user.answerFileDialog(study_);
        user.click("chooseFiles");
        QVERIFY(user.settle()->title.contains("Pz"));
        user.click("compareButton");
        auto* models = user.find<QListWidget>("models");
        for (const char* name : {"eegnet", "mvcldg"}) {
            QListWidgetItem* item = models->findItems(name, Qt::MatchExactly).first();
            item->setCheckState(Qt::Checked);
            models->setCurrentItem(item);
            user.find<QSpinBox>("epochs")->setValue(15);
        }
        user.type("shots", "many");
        QVERIFY(user.find<QLabel>("verdict")->text().contains("'many' is not a number"));
        user.type("shots", "0");
        QVERIFY(user.waitFor([&] { return user.find<QLabel>("verdict")->text().startsWith("Tasks: 9 "); }));
        QVERIFY(user.find<QLineEdit>("command")->text().contains("--out '" + path("run-1") + "'"));
        user.click("start");

        const auto* jobs = user.find<JobsPage>();
        QVERIFY(user.waitFor([&] { return !jobs->figure().rows[0][0].series.empty(); }));
        user.click("cancelJob");
        const Job& job = user.window.jobs().jobs()[0];
        QVERIFY(user.waitFor([&] { return !job.isActive(); }));
        QCOMPARE(job.state, Job::State::Cancelled);
        QVERIFY(job.progress.finished < 9);
        user.click("resumeJob");
        QVERIFY(user.waitFor([&] { return !job.isActive(); }));
        QCOMPARE(job.state, Job::State::Done);

        user.click("showResults");
        auto* table = user.find<QTableWidget>("results");
        QVERIFY(user.waitFor([&] { return table->rowCount() == 4 && table->item(2, 0)->text() == "eegnet"; }));
        const double auc = readJson(path("run-1/results.json")).value("models")[0]["mean"]["auc"].toDouble();
        QVERIFY(auc > 0.8);
        QVERIFY(table->item(0, 1)->text().startsWith(QString::number(auc, 'f', 3)));
        table->sortByColumn(1, Qt::AscendingOrder);
        QCOMPARE(table->item(0, 0)->text(), "(chance)");
        user.answerFileDialog(path("table.tex"));
        user.trigger("export");
        QVERIFY(readFile(path("table.tex")).contains("\\begin{tabular}"));
    }

    void neuroscientistInspectsSalientMoments() {
        WindowDriver user;
        user.window.openPaths({path("run-1")});
        user.settle();
        const Figure* moments = user.view("moments");
        QVERIFY(moments->title.startsWith("Salient moments of eegnet"));
        QVERIFY(moments->rows.back()[0].title.endsWith("Pz"));
        QVERIFY(!moments->rows[2][0].labels.at(0).text.contains("P300"));
        user.choose("task", "oddball");
        QVERIFY(user.settle()->rows[2][0].labels.at(0).text.startsWith("P300"));
        QVERIFY(user.view("eigen-cam")->title.startsWith("Contrast-CAM of eegnet"));
        user.choose("model", "mvcldg");
        user.settle();
        user.choose("method", "occlusion");
        const Figure* figure = user.settle();
        const double salient = figure->rows[1][1].series[1].x[0];
        QVERIFY(std::abs(salient - 0.4) < 0.05);
        const QJsonObject said = parseJson(outputOf(
            programPath("evoke"), {"explain", path("run-1"), "--model", "mvcldg", "--method", "occlusion", "--json"}));
        QCOMPARE(said["classes"]["present"]["salient_time_s"].toDouble(), salient);

        user.clickFigure(2, 0.25, 0);
        QVERIFY(user.settle()->rows[2][0].title.contains("250 ms"));
        QVERIFY(user.view("topography")->title.contains("250 ms"));

        const Series points = user.view("tsne")->rows[0][0].series.back();
        user.clickFigure(0, points.x[0], points.y[0]);
        QVERIFY(user.settle()->title.startsWith("Subject 1"));
        const int hits = user.view("confusion")->rows[0][0].labels.at(3).text.section('\n', 0, 0).toInt();
        user.clickFigure(0, 1, -1);
        QCOMPARE(user.find<QListWidget>("cellTrials")->count(), hits);
    }

    void headTurnsPlaysAndIsPicked() {
        WindowDriver user;
        user.window.openPaths({path("run-1")});
        user.settle();
        const auto isLoaded = [] {
            QFile maps("/proc/self/maps");
            return maps.open(QIODevice::ReadOnly) && maps.readAll().contains("libvtk");
        };
        QVERIFY(!isLoaded());
        user.view("head");
        QVERIFY(isLoaded() && drawsHeadWithVtk());
        user.choose("view", "top");
        const Label vertex = user.settle()->rows[0][0].labels.at(0);
        QCOMPARE(vertex.text, "Cz");
        user.clickFigure(0, vertex.x, vertex.y);
        QCOMPARE(user.settle()->rows[1][0].title, "Cz");
        const double start = user.settle()->rows[1][0].cursor.value();
        user.click("play");
        QVERIFY(user.waitFor([&] { return user.window.workspace().request().seconds.value_or(start) > start + 0.03; }));
        user.click("play");
    }

    void labExportsFigures() {
        WindowDriver user;
        user.window.openPaths({path("run-1")});
        user.settle();
        for (const FigureKind& kind : figureKinds())
            QCOMPARE(user.view(kind.name) == nullptr, kind.name == "curves" || kind.name == "ica");
        user.view("scores");
        for (const char* name : {"scores.pdf", "scores.svg", "scores.png", "scores.tif", "scores.csv"})
            exportFigure(user, name);
        QVERIFY(outputOf("pdftotext", {path("scores.pdf"), "-"}).contains("simulated data"));
        QVERIFY(readFile(path("scores.svg")).contains(">mvcldg</text>"));
        for (const char* name : {"scores.png", "scores.tif"})
            QCOMPARE(QImage(path(name)).width(), qRound(183 / 25.4 * 300));
        outputOf(programPath("evoke"), {"figure", path("run-1"), "scores", "-o", path("same.csv")});
        QCOMPARE(readFile(path("scores.csv")), readFile(path("same.csv")));
        user.trigger("copy");
        QVERIFY(!QApplication::clipboard()->image().isNull());
    }

    void labStylesAndComposesFigures() {
        WindowDriver user;
        user.window.openPaths({path("run-1")});
        user.settle();
        user.view("roc");
        user.trigger("export");
        user.find<QListWidget>("views")->findItems("Confusion", Qt::MatchExactly).first()->setCheckState(Qt::Checked);
        QVERIFY(user.waitFor(
            [&] { return user.find<QPlainTextEdit>("caption")->toPlainText().contains("(b) Confusion"); }));
        user.find<QLineEdit>("xRange")->setText("wide");
        QVERIFY(user.waitFor([&] { return user.find<QLabel>("preview")->text().contains("two numbers"); }));
        user.find<QLineEdit>("xRange")->setText("0:0.5");
        user.find<QLineEdit>("title")->setText("Figure 2");
        user.find<QListWidget>("series")->findItems("lda", Qt::MatchExactly).first()->setCheckState(Qt::Unchecked);
        user.choose("format", "svg");
        user.answerFileDialog(path("two.svg"));
        user.click("save");
        QVERIFY(readFile(path("two.caption.txt")).startsWith("Figure 2. (a) ROC"));
        outputOf(programPath("evoke"), {"figure", path("run-1"), "roc+confusion", "-o", path("again.svg")});
        for (const char* name : {"two.svg", "again.svg"}) {
            const QByteArray drawing = readFile(path(name));
            QVERIFY(drawing.contains(">Figure 2<") && drawing.contains(">eegnet (AUC") &&
                    !drawing.contains(">lda (AUC"));
        }
    }

    void importTakesOnlyThePickedPeople() {
        WindowDriver user;
        user.window.openPaths({path("S1.edf"), path("S3.edf")});
        QVERIFY(user.waitFor([&] { return user.find<QTableWidget>("events")->rowCount() == 2; }));
        QCOMPARE(user.find<QLineEdit>("data.subjects")->text(), "1, 3");
        QCOMPARE(findDataFiles(user.window.workspace().study()).size(), 2);
        user.type("data.subjects", "1, 4");
        QVERIFY(user.waitFor([&] { return user.find<QLabel>("fieldProblem")->text().contains("'4'"); }));
    }

    void importMakesAStudy() {
        WindowDriver user;
        user.window.openPaths({path("S1.edf"), path("S2.edf"), path("S3.edf")});
        auto* events = user.find<QTableWidget>("events");
        QVERIFY(user.waitFor([&] { return events->rowCount() == 2; }));
        QCOMPARE(user.find<QLineEdit>("data.files")->text(), "S{subject}.edf");
        QCOMPARE(events->item(0, 1)->text(), "60");
        for (const int row : {0, 1}) events->item(row, 0)->setCheckState(Qt::Checked);
        user.settle();
        QCOMPARE(user.window.workspace().source().epochs().count(), 360);

        user.type("preprocess.bandpass", "1, 200");
        user.settle();
        QVERIFY(user.find<QLabel>("fieldProblem")->text().contains("Nyquist"));
        user.window.workspace().history().undo();
        QCOMPARE(user.find<QLineEdit>("preprocess.bandpass")->text(), "1, 20");
        user.view("epoch");
        user.click("reject");
        user.view("recording");
        user.clickFigure(0, 5, -4);
        user.settle();
        QCOMPARE(user.window.workspace().source().epochs().count(), 359);

        user.answerFileDialog(path("imported.toml"));
        user.trigger("saveStudy");
        const Study saved = readStudy(path("imported.toml"));
        QCOMPARE(saved.classNames(), QStringList({"absent", "present"}));
        QCOMPARE(saved.preprocess.badChannels, QStringList{"1/Fz"});
        user.click("compareButton");
        QCOMPARE(user.find<QListWidget>("models")->item(0)->text(), "auto");
        QCOMPARE(user.find<QListWidget>("models")->item(0)->checkState(), Qt::Checked);
    }

    void speaksChinese() {
        applyLanguage("zh_CN");
        WindowDriver user;
        QCOMPARE(user.find<QListWidget>("navigation")->item(1)->text(), "研究");
        QVERIFY(user.view("scores") == nullptr);
        QVERIFY(user.find<QLabel>("message")->text().contains("结果"));
        QCOMPARE(
            worded(
                Message("it has no variable '%1'. %2", QString("the event"), didYouMean("y", {"x"})).about("50%1.mat")),
            "50%1.mat: 没有变量“the event”。是否想写“x”？");
        user.window.openPaths({study_});
        user.settle();
        user.view("study");
        user.type("preprocess.bandpass", "1, 200");
        const QString problem = user.find<QLabel>("fieldProblem")->text();
        QVERIFY(problem.contains("达到 200 Hz") && problem.endsWith("请降低频带。"));
        applyLanguage("en");
    }
};

QTEST_MAIN(WindowTest)
#include "window_test.moc"
