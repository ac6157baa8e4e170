#include "models/kernels/cpu/vectors.h"

namespace evoke::cpu {
namespace {

/// Interleaving the rows of the upper half with those of the lower, twice, turns a square of four.
EVOKE_INLINE void turnSquare(const float* from, Size fromRow, float* to, Size toRow) {
    std::array rows{load<4>(from), load<4>(from + fromRow), load<4>(from + 2 * fromRow), load<4>(from + 3 * fromRow)};
    for (int round = 0; round < 2; ++round) {
        rows = {__builtin_shufflevector(rows[0], rows[2], 0, 4, 1, 5),
                __builtin_shufflevector(rows[0], rows[2], 2, 6, 3, 7),
                __builtin_shufflevector(rows[1], rows[3], 0, 4, 1, 5),
                __builtin_shufflevector(rows[1], rows[3], 2, 6, 3, 7)};
    }
    for (Size i = 0; i < 4; ++i) store(to + i * toRow, rows[i]);
}

} // namespace

void transpose(const float* from, Size rows, Size columns, Size fromRow, float* to, Size toRow) {
    if (rows < 4 || columns < 4) {
        for (Size row = 0; row < rows; ++row) {
            for (Size column = 0; column < columns; ++column) to[column * toRow + row] = from[row * fromRow + column];
        }
        return;
    }
    // The last squares overlap those before. Bands of rows keep the lines that are read in the cache.
    for (Size band = 0; band < rows; band += 64) {
        for (Size across = 0; across < columns; across += 4) {
            const Size column = std::min(across, columns - 4);
            for (Size down = band; down < std::min(rows, band + 64); down += 4) {
                const Size row = std::min(down, rows - 4);
                turnSquare(from + row * fromRow + column, fromRow, to + column * toRow + row, toRow);
            }
        }
    }
}

} // namespace evoke::cpu
