#pragma once

#include "core/io/binary.h"
#include "core/io/recording.h"

namespace evoke {

/// One signal of a file made of equal data records, as EDF, BDF and GDF are.
struct RecordSignal {
    QString label;
    QString unit;
    Interval physical;
    Interval digital;
    SampleType type;
    Index samplesPerRecord = 0;

    [[nodiscard]] bool isAnnotation() const { return label == "EDF Annotations" || label == "BDF Annotations"; }
};

struct RecordLayout {
    std::vector<RecordSignal> columns;
    Index dataOffset = 0;
    /// Negative if the recorder never wrote it.
    Index recordCount = 0;
    double recordSeconds = 0;

    [[nodiscard]] Index recordBytes() const;
    /// Checks the sizes against the file's, and counts the records if the header does not.
    void check(Index fileSize);
};

/// Reads signals and trigger events. Slower signals are resampled to the fastest, each stretch between
/// `gapRecords` (the records that follow a gap) as a whole.
[[nodiscard]] Recording readRecords(BinaryFile& file, const RecordLayout& layout, const Indices& gapRecords);

} // namespace evoke
