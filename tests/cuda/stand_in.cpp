// Stands in for NVIDIA's libraries under the real CUDA libtorch: one card, whose memory is the host's and whose kernels
// do nothing. Only the calls that must answer something are here; nvidia.py makes all others succeed.
#include <cuda_runtime_api.h>
#include <dlfcn.h>
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <map>
#include <mutex>

namespace {

/// A device address faults when the host reads it, as on a GPU. Its bytes lie this much further on.
constexpr std::size_t addressSpace = std::size_t{1} << 41;

void logUse();

struct Card {
    Card() {
        const char* megabytes = std::getenv("STAND_IN_MB");
        capacity = (megabytes != nullptr ? std::strtoull(megabytes, nullptr, 10) : 16000) << 20;
        base = static_cast<char*>(
            mmap(nullptr, 2 * addressSpace, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
        mprotect(base + addressSpace, addressSpace, PROT_READ | PROT_WRITE);
        if (std::atexit(logUse) != 0) std::abort();
    }

    [[nodiscard]] bool holds(const void* address) const { return address >= base && address < base + addressSpace; }
    [[nodiscard]] void* bytesAt(const void* address) const {
        return const_cast<char*>(static_cast<const char*>(address)) + (holds(address) ? addressSpace : 0);
    }

    std::mutex lock;
    char* base = nullptr;
    std::size_t capacity = 0, next = 0, used = 0, peak = 0;
    std::map<void*, std::size_t> blocks;
    std::atomic<std::size_t> launches = 0, largestUpload = 0;
};

/// It is never destroyed, as libtorch frees memory until the very end.
Card& card() {
    static Card& only = *new Card;
    return only;
}

void logUse() {
    const char* path = std::getenv("STAND_IN_LOG");
    if (path != nullptr && card().peak > 0)
        std::ofstream(path, std::ios::app)
            << card().launches << ' ' << card().peak << ' ' << card().largestUpload << '\n';
}

template <class Value>
cudaError_t answer(Value* place, const std::type_identity_t<Value>& value) {
    if (place != nullptr) *place = value;
    return cudaSuccess;
}

template <class Handle>
cudaError_t anyHandle(Handle* place) {
    return answer(place, reinterpret_cast<Handle>(&card()));
}

cudaError_t launch() {
    ++card().launches;
    return cudaSuccess;
}

int succeed() { return 0; }

} // namespace

// NOLINTBEGIN(readability-identifier-naming, bugprone-reserved-identifier): the names are NVIDIA's.
extern "C" {

cudaError_t cudaGetDeviceCount(int* count) {
    return std::getenv("STAND_IN_BROKEN") != nullptr ? cudaErrorSystemDriverMismatch : answer(count, 1);
}
cudaError_t cudaGetDevice(int* device) { return answer(device, 0); }
cudaError_t cudaDriverGetVersion(int* version) { return answer(version, CUDART_VERSION); }
cudaError_t cudaRuntimeGetVersion(int* version) { return answer(version, CUDART_VERSION); }
const char* cudaGetErrorString(cudaError_t error) {
    return error == cudaErrorMemoryAllocation ? "out of memory"
                                              : "system has unsupported display driver / cuda driver combination";
}
const char* cudaGetErrorName(cudaError_t error) { return cudaGetErrorString(error); }

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int) {
    return answer(properties, {.name = "Stand-in",
                               .totalGlobalMem = card().capacity,
                               .sharedMemPerBlock = 48 << 10,
                               .regsPerBlock = 65536,
                               .warpSize = 32,
                               .maxThreadsPerBlock = 1024,
                               .maxThreadsDim = {1024, 1024, 64},
                               .maxGridSize = {INT32_MAX, 65535, 65535},
                               .major = 8,
                               .multiProcessorCount = 108,
                               .maxThreadsPerMultiProcessor = 2048,
                               .sharedMemPerMultiprocessor = 164 << 10,
                               .regsPerMultiprocessor = 65536,
                               .sharedMemPerBlockOptin = 163 << 10,
                               .maxBlocksPerMultiProcessor = 32});
}
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int) {
    return answer(value, attribute == cudaDevAttrComputeCapabilityMajor   ? 8
                         : attribute == cudaDevAttrComputeCapabilityMinor ? 0
                                                                          : 65535);
}
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void*) {
    return answer(attributes, {.maxThreadsPerBlock = 1024, .ptxVersion = 80, .binaryVersion = 80});
}
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks, const void*, int, size_t, unsigned) {
    return answer(blocks, 2);
}
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, const void*, int, size_t) {
    return answer(blocks, 2);
}
cudaError_t cudaStreamIsCapturing(cudaStream_t, cudaStreamCaptureStatus* status) {
    return answer(status, cudaStreamCaptureStatusNone);
}
cudaError_t cudaGetDriverEntryPointByVersion(const char* name, void** function, unsigned, unsigned long long,
                                             cudaDriverEntryPointQueryResult* result) {
    void* const own = dlsym(RTLD_DEFAULT, name);
    answer(result, cudaDriverEntryPointSuccess);
    return answer(function, own != nullptr ? own : reinterpret_cast<void*>(&succeed));
}

/// No address is given twice, so new memory is always zero.
cudaError_t cudaMalloc(void** address, size_t bytes) {
    Card& own = card();
    const std::scoped_lock guard(own.lock);
    if (own.used + bytes > own.capacity) return cudaErrorMemoryAllocation;
    *address = own.base + own.next;
    own.blocks[*address] = bytes;
    own.next += (bytes / 4096 + 1) * 4096;
    own.peak = std::max(own.peak, own.used += bytes);
    return cudaSuccess;
}
cudaError_t cudaFree(void* address) {
    Card& own = card();
    const std::scoped_lock guard(own.lock);
    if (const auto block = own.blocks.extract(address)) {
        madvise(own.bytesAt(address), block.mapped(), MADV_DONTNEED);
        own.used -= block.mapped();
    }
    return cudaSuccess;
}
cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
    answer(free, card().capacity - card().used);
    return answer(total, card().capacity);
}
cudaError_t cudaHostAlloc(void** address, size_t bytes, unsigned) { return answer(address, std::calloc(1, bytes)); }
cudaError_t cudaFreeHost(void* address) {
    std::free(address);
    return cudaSuccess;
}
cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* attributes, const void* address) {
    return answer(attributes, {.type = card().holds(address) ? cudaMemoryTypeDevice : cudaMemoryTypeUnregistered});
}
cudaError_t cudaMemcpy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind) {
    if (kind == cudaMemcpyHostToDevice) card().largestUpload = std::max<size_t>(card().largestUpload, bytes);
    std::memmove(card().bytesAt(to), card().bytesAt(from), bytes);
    return cudaSuccess;
}
cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind, cudaStream_t) {
    return cudaMemcpy(to, from, bytes, kind);
}

cudaError_t cudaLaunchKernel(const void*, dim3, dim3, void**, size_t, cudaStream_t) { return launch(); }
cudaError_t __cudaLaunchKernel() { return launch(); }

int cuCtxGetCurrent(void** context) { return anyHandle(context); }
int cuDevicePrimaryCtxGetState(int, unsigned*, int* active) { return answer(active, 1); }
int nvrtcVersion(int* major, int* minor) { return answer(major, 13) + answer(minor, 0); }
int nvrtcGetCUBINSize(void*, size_t* size) { return answer(size, 1); }
int nvrtcGetPTXSize(void*, size_t* size) { return answer(size, 1); }

int cublasCreate_v2(void** handle) { return anyHandle(handle); }
int cublasLtMatmulAlgoGetHeuristic(void*, void*, void*, void*, void*, void*, void*, int, void*, int* count) {
    return answer(count, 1);
}
int cufftMakePlanMany64(int, int, void*, void*, long long, long long, void*, long long, long long, int, long long,
                        size_t* workspace) {
    return answer(workspace, 0);
}
int cufftXtMakePlanMany(int, int, void*, void*, long long, long long, int, void*, long long, long long, int, long long,
                        size_t* workspace, int) {
    return answer(workspace, 0);
}

size_t cudnnGetVersion() { return 99999; }
size_t cudnnGetCudartVersion() { return CUDART_VERSION; }
int cudnnCreate(void** handle) { return anyHandle(handle); }
int cudnnBackendCreateDescriptor(int, void** descriptor) { return anyHandle(descriptor); }
/// There is one engine for everything. It has no notes, and needs no workspace.
int cudnnBackendGetAttribute(void*, int, int type, std::int64_t wanted, std::int64_t* count, void* values) {
    constexpr int integers = 3;
    constexpr int descriptors = 15;
    if (type == integers && wanted > 0) answer(static_cast<std::int64_t*>(values), 0);
    return answer(count, type == integers || type == descriptors ? 1 : 0);
}
int cudnnGetBatchNormalizationTrainingExReserveSpaceSize(void*, int, int, void*, void*, size_t* size) {
    return answer(size, 0);
}
int cudnnGetBatchNormalizationForwardTrainingExWorkspaceSize(void*, int, int, void*, void*, void*, void*, void*,
                                                             size_t* size) {
    return answer(size, 0);
}
int cudnnGetBatchNormalizationBackwardExWorkspaceSize(void*, int, int, void*, void*, void*, void*, void*, void*, void*,
                                                      size_t* size) {
    return answer(size, 0);
}

} // extern "C"
// NOLINTEND(readability-identifier-naming, bugprone-reserved-identifier)
