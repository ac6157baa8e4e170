#pragma once

#include <cstdint>

/// Numbers from the FIF specification that Evoke reads or writes.
namespace evoke::fif {

enum Tag : std::uint16_t {
    FileId = 100,
    DirectoryPointer = 101,
    BlockStart = 104,
    BlockEnd = 105,
    Nop = 108,
    ReferenceRole = 115,
    ReferenceFileName = 118,
    ChannelCount = 200,
    SamplingRate = 201,
    ChannelInfo = 203,
    MeasurementDate = 204,
    Comment = 206,
    FirstSample = 208,
    LastSample = 209,
    Name = 233,
    ChannelName = 258,
    DataBuffer = 300,
    DataSkip = 301,
    EpochData = 302,
    SubjectId = 410,
    ProjectorVectors = 3415,
    ProjectorChannels = 3417,
    ChannelNameList = 3502,
    ProjectorApplied = 3560,
    EventList = 3561,
    AnnotationOnsets = 3568,
    AnnotationEnds = 3569,
};

enum Block : std::uint16_t {
    Measurement = 100,
    MeasurementInfo = 101,
    ProcessedData = 103,
    Subject = 106,
    ChannelDetails = 113,
    Reference = 118,
    ProjectorItem = 314,
    BadChannels = 359,
    Events = 361,
    Epochs = 373,
    Metadata = 3811,
    Annotations = 3810,
};

enum Type : std::uint8_t {
    Void = 0,
    Int16 = 2,
    Int32 = 3,
    Float32 = 4,
    Float64 = 5,
    Text = 10,
    Packed16 = 16,
    ChannelStruct = 30,
    IdStruct = 31,
};

inline constexpr int matrixFlag = 1 << 30;
inline constexpr int eegKind = 2;
inline constexpr int triggerKind = 3;
inline constexpr int eogKind = 202;
inline constexpr int emgKind = 302;
inline constexpr int ecgKind = 402;
inline constexpr int voltUnit = 107;

} // namespace evoke::fif
