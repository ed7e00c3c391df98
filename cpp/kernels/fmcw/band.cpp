// One step of Cooley-Tukey. The period is laid out in rows. Down a column, a bin turns by a fixed
// angle from row to row, and if the row's length divides the period, all bins share a few such
// angles. So the columns are transformed once for each angle, and each bin then sums along a row.
#include "kernels/fmcw/band.hpp"

#include <cmath>

namespace dosetrace::fmcw {

BandTransform::BandTransform(double period, std::int64_t first_bin,
                             std::span<const std::complex<double>> filter)
    : length_(std::llround(period)),
      down_(period, first_bin, std::ssize(filter)),
      bins_(down_.bins()),
      input_(length_ + down_.columns() + padding),
      twiddles_(2 * padded(std::ssize(filter)) * padded(down_.columns())) {
    bins_.resize(padded(std::ssize(filter)));
    const std::int64_t width = padded(down_.columns());
    for (std::int64_t k = 0; k < std::ssize(filter); ++k) {
        const std::complex<double> step = phasor(-static_cast<double>(first_bin + k) / period);
        std::complex<double> twiddle = filter[k];
        for (std::int64_t column = 0; column < down_.columns(); ++column, twiddle *= step) {
            twiddles_[(2 * k * width) + column] = static_cast<float>(twiddle.real());
            twiddles_[(((2 * k) + 1) * width) + column] = static_cast<float>(twiddle.imag());
        }
    }
}

void BandTransform::run(Planes out, Prefetch& prefetch) {
    loops_->finish_bins(down_.run(input_.data(), prefetch), bins_.data(), std::ssize(bins_),
                        twiddles_.data(), padded(down_.columns()), out, prefetch);
}

}  // namespace dosetrace::fmcw
