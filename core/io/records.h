#pragma once

#include "core/interpret/stated.h"
#include "core/io/binary.h"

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
    /// Checks the sizes against the file's, and counts its whole records. Returns a warning if the header says
    /// otherwise. With `hasTrailer`, bytes after the promised records are no records.
    Messages countRecords(Index fileSize, bool hasTrailer);
};

/// Reads every signal at its own rate.
[[nodiscard]] StatedFacts readRecords(BinaryFile& file, const RecordLayout& layout);

} // namespace evoke
