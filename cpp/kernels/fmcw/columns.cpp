#include "kernels/fmcw/columns.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace dosetrace::fmcw {
namespace {

// Largest first, since the first pass keeps only the outputs up to half of its radix. Empty if
// there are other factors.
std::vector<std::int64_t> radices_of(std::int64_t rows) {
    std::vector<std::int64_t> radices;
    for (const std::int64_t radix : {7, 5, 4, 3, 2}) {
        for (; rows % radix == 0; rows /= radix) radices.push_back(radix);
    }
    return rows == 1 ? radices : std::vector<std::int64_t>{};
}

// Decimation in frequency leaves its outputs with their digits reversed.
std::int64_t place_of(std::int64_t output, const std::vector<Pass>& passes) {
    std::int64_t place = 0;
    for (const Pass& pass : passes) {
        place += output % pass.radix * pass.stride;
        output /= pass.radix;
    }
    return place;
}

std::int64_t cheapest_columns(double period, std::int64_t count) {
    const std::int64_t length = std::llround(period);
    std::int64_t best = 1;
    std::int64_t min_cost = std::numeric_limits<std::int64_t>::max();
    for (std::int64_t columns = 1; columns <= length; ++columns) {
        // The angles repeat after `cycle` bins, and a real input shares each with its negative.
        const double cycle = 2 * period / static_cast<double>(columns);
        const std::int64_t whole = std::llround(cycle);
        const bool repeats = std::abs(cycle - static_cast<double>(whole)) < 1e-9;
        const std::int64_t distinct = whole % 2 == 0 ? (whole / 4) + 1 : (whole / 2) + 1;
        const std::int64_t angles = repeats ? std::min(distinct, count) : count;
        const std::int64_t rows = (length + columns - 1) / columns;
        // A twiddle is loaded for one use, so those multiply-adds cost about double.
        const std::int64_t cost = padded(columns) * ((2 * angles * rows) + (8 * count));
        if (cost < min_cost) {
            min_cost = cost;
            best = columns;
        }
    }
    return best;
}

}  // namespace

ColumnTransform::ColumnTransform(double period, std::int64_t first_bin, std::int64_t count) {
    if (period != std::round(period) || !plan_fft(std::llround(period), first_bin, count)) {
        plan_product(period, first_bin, count);
    }
    sums_ = Buffer(sum_rows_ * padded(columns_));
}

bool ColumnTransform::plan_fft(std::int64_t period, std::int64_t first_bin, std::int64_t count) {
    std::vector<std::int64_t> radices;
    for (columns_ = padding; columns_ > padding / 2; --columns_) {
        if (period % columns_ == 0) radices = radices_of(period / columns_);
        if (!radices.empty()) break;
    }
    if (radices.empty()) return false;
    rows_ = period / columns_;
    const std::int64_t kept = (radices[0] / 2) + 1;
    sum_rows_ = 2 * kept * (rows_ / radices[0]);

    const auto append = [&](std::int64_t part, std::int64_t whole) {
        const Echo wave(phasor(static_cast<double>(part) / static_cast<double>(whole)));
        waves_.insert(waves_.end(), {wave.real(), wave.imag()});
    };
    for (std::int64_t length = rows_; const std::int64_t radix : radices) {
        passes_.push_back({.radix = radix,
                           .stride = length / radix,
                           .blocks = passes_.empty() ? 1 : sum_rows_ / (2 * length),
                           .first_wave = std::ssize(waves_)});
        for (std::int64_t m = 0; m < radix; ++m) append(m, radix);
        for (std::int64_t i = 0; i < length / radix; ++i) {
            for (std::int64_t m = 1; m < radix; ++m) append(i * m, length);
        }
        length /= radix;
    }
    for (std::int64_t k = first_bin; k < first_bin + count; ++k) {
        const bool mirrored = k % radices[0] >= kept;
        const std::int64_t output = mirrored ? rows_ - (k % rows_) : k % rows_;
        bins_.push_back({.row = static_cast<std::int32_t>(2 * place_of(output, passes_)),
                         .sine_sign = mirrored ? -1.0F : 1.0F});
    }
    return true;
}

void ColumnTransform::plan_product(double period, std::int64_t first_bin, std::int64_t count) {
    columns_ = cheapest_columns(period, count);
    rows_ = (std::llround(period) + columns_ - 1) / columns_;
    std::vector<double> angles;  // in turns from row to row, from 0 to 1/2
    for (std::int64_t k = first_bin; k < first_bin + count; ++k) {
        const double turns = std::remainder(static_cast<double>(k * columns_) / period, 1.0);
        const auto same = [&](double angle) { return std::abs(angle - std::abs(turns)) < 1e-9; };
        const auto index = std::ranges::find_if(angles, same) - angles.begin();
        if (index == std::ssize(angles)) angles.push_back(std::abs(turns));
        bins_.push_back(
            {.row = static_cast<std::int32_t>(2 * index), .sine_sign = turns < 0 ? -1.0F : 1.0F});
    }
    sum_rows_ = 2 * std::ssize(angles);
    waves_.resize(sum_rows_ * rows_);
    for (std::int64_t a = 0; a < std::ssize(angles); ++a) {
        for (std::int64_t row = 0; row < rows_; ++row) {
            const Echo wave(phasor(angles[a] * static_cast<double>(row)));
            waves_[(2 * a * rows_) + row] = wave.real();
            waves_[(((2 * a) + 1) * rows_) + row] = wave.imag();
        }
    }
}

const float* ColumnTransform::run(const float* in, Prefetch& prefetch) {
    const Matrix period{.values = in, .stride = columns_};
    if (passes_.empty()) {
        loops_->multiply({.values = waves_.data(), .stride = rows_}, period, sum_rows_, rows_,
                         padded(columns_), sums_.data(), prefetch);
    } else {
        loops_->fft(period, passes_.data(), std::ssize(passes_), waves_.data(), sums_.data(),
                    prefetch);
    }
    return sums_.data();
}

}  // namespace dosetrace::fmcw
