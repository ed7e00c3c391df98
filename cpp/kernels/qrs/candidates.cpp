#include "kernels/qrs/candidates.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/qrs/taps.hpp"

namespace dosetrace::qrs {
namespace {

constexpr double filter_radius_s = 0.14;
constexpr double band_edges_hz[band_count][2] = {{2.5, 9}, {6, 20}, {16, 36}};
constexpr double smooth_hz = 30;

constexpr double peak_radius_s = 0.055;
constexpr double flank_start_s = 0.08;
constexpr double flank_end_s = 0.2;
constexpr double outline_s[] = {-0.16, -0.08, -0.04, -0.02, 0.02, 0.04, 0.08, 0.16};

// A QRS is wide if the low band, within this reach, has a larger amplitude than the middle one.
constexpr double wide_reach_s = 0.12;

// A smaller share of the stretch's range is rounding error, and of a tone what its fit left over.
constexpr double min_share_of_range = 1e-6;
constexpr double min_share_of_tone = 0.02;

// A flank that is flat counts as this share of the height.
constexpr double min_flank_share = 1e-3;

}  // namespace

CandidateFinder::CandidateFinder(double rate_hz, const Loops& loops)
    : loops_(&loops),
      canceller_(rate_hz, loops),
      rate_hz_(rate_hz),
      window_(std::lround(tone_window_s * rate_hz)),
      stride_(window_ + overrun),
      filter_radius_(std::lround(filter_radius_s * rate_hz)),
      peak_radius_(std::lround(peak_radius_s * rate_hz)),
      flank_start_(std::lround(flank_start_s * rate_hz)),
      flank_end_(std::lround(flank_end_s * rate_hz)),
      taps_(bank_size * ((2 * filter_radius_) + 1)),
      slope_(window_),
      present_(window_),
      cleaned_(stride_),
      filtered_(bank_size * stride_),
      energy_(stride_),
      maxima_(stride_) {
    static_assert(bank_size == band_count + 1);
    for (std::size_t filter = 0; filter < bank_size; ++filter) {
        const std::vector<double> taps =
            filter == smooth ? low_pass(smooth_hz, filter_radius_s, rate_hz)
                             : band_pass(band_edges_hz[filter][0], band_edges_hz[filter][1],
                                         filter_radius_s, rate_hz);
        for (std::size_t k = 0; k < taps.size(); ++k) taps_[(k * bank_size) + filter] = taps[k];
    }
    std::ranges::transform(outline_s, outline_offsets_.begin(),
                           [=](double offset_s) { return std::lround(offset_s * rate_hz); });
    for (std::size_t i = 0; i < excerpt_points; ++i) {
        const double steps = static_cast<double>(i) - (excerpt_points / 2.0);
        const double place = steps * excerpt_step_s * rate_hz;
        excerpt_offsets_[i] = static_cast<std::int64_t>(std::floor(place));
        excerpt_fractions_[i] = place - std::floor(place);
    }
}

bool CandidateFinder::find(const History& ecg, std::int64_t end, std::int64_t count,
                           bool seek_tones, std::vector<Candidate>& candidates,
                           std::vector<Excerpt>& excerpts) {
    const std::int64_t length = count + (2 * margin());
    const std::int64_t start = window_ - length;
    const double* window = ecg.at(end + margin() - window_);
    for (std::int64_t i = seek_tones ? 0 : start; i < window_; ++i) {
        const double slope = window[i] - window[i - 1];
        const bool known = std::abs(slope) < largest;
        slope_[i] = known ? slope : 0;
        present_[i] = known ? 1 : 0;
    }
    const double tone = seek_tones ? canceller_.cancel(slope_, present_) : 0;

    // Summing the slope closes each gap without a step.
    std::partial_sum(slope_.begin() + start, slope_.end(), cleaned_.begin());
    const Extremes range = loops_->extremes(cleaned_.data(), length);
    if (range.high == range.low) return tone > 0;
    const double min_height =
        std::max(min_share_of_range * (range.high - range.low), min_share_of_tone * tone);
    const std::int64_t outputs = count + (2 * flank_end_);
    loops_->filter_bank(cleaned_.data(), outputs,
                        {.values = taps_.data(), .length = (2 * filter_radius_) + 1},
                        filtered_.data(), stride_);
    for (std::int64_t i = 0; i < outputs; ++i) {
        energy_[i] =
            (filtered(middle)[i] * filtered(middle)[i]) + (filtered(high)[i] * filtered(high)[i]);
    }

    const std::int64_t found =
        loops_->find_maxima(&energy_[flank_end_], count, peak_radius_, maxima_.data());
    for (const std::int64_t i : std::span(maxima_).first(found)) {
        const std::int64_t at = flank_end_ + i;
        const double height = std::sqrt(energy_[at]);
        if (!(height > min_height)) continue;
        Candidate& candidate = candidates.emplace_back();
        candidate.index = end - count + i;
        candidate.time_s = static_cast<double>(candidate.index) / rate_hz_;
        candidate.sign = filtered(middle)[at] < 0 ? -1 : 1;
        candidate.tone = tone / height;
        const std::int64_t nearby = start + filter_radius_ + i;
        const std::int64_t width = (2 * flank_end_) + 1;
        double known = 0;
        double travelled = 0;
        for (std::int64_t k = nearby; k < nearby + width; ++k) {
            known += present_[k];
            travelled += std::abs(slope_[k]);
        }
        candidate.missing = 1 - (known / static_cast<double>(width));
        candidate.roughness = travelled * rate_hz_ / (static_cast<double>(width) * height);
        measure_heights(at, candidate);
        measure_shape(at, candidate);
        interpolate(at, excerpts.emplace_back());
    }
    return tone > 0;
}

void CandidateFinder::measure_heights(std::int64_t at, Candidate& candidate) const {
    const double floor = min_flank_share * std::sqrt(energy_[at]);
    const auto flank_width = static_cast<double>(flank_end_ - flank_start_ + 1);
    for (std::size_t band = 0; band < band_count; ++band) {
        const double* values = filtered(band) + at;
        double height = floor;
        for (std::int64_t i = -peak_radius_; i <= peak_radius_; ++i) {
            height = std::max(height, std::abs(values[i]));
        }
        double before = 0;
        double after = 0;
        for (std::int64_t i = flank_start_; i <= flank_end_; ++i) {
            before += std::abs(values[-i]);
            after += std::abs(values[i]);
        }
        candidate.amplitude[band] = height;
        candidate.height[band] = std::log(height);
        candidate.before[band] = std::log(std::max(before / flank_width, floor));
        candidate.after[band] = std::log(std::max(after / flank_width, floor));
    }
}

void CandidateFinder::measure_shape(std::int64_t at, Candidate& candidate) const {
    const double* ecg = filtered(smooth) + at;
    double travelled = 0;
    for (std::int64_t i = -flank_start_; i < flank_start_; ++i) {
        travelled += std::abs(ecg[i + 1] - ecg[i]);
    }
    candidate.monotonicity = std::abs(ecg[flank_start_] - ecg[-flank_start_]) / travelled;

    const double* slow = filtered(low) + at;
    const std::int64_t reach = std::lround(wide_reach_s * rate_hz_);
    const auto magnitude = [](double value) { return std::abs(value); };
    const double* top = std::ranges::max_element(slow - reach, slow + reach + 1, {}, magnitude);
    const bool is_wide = magnitude(*top) > candidate.amplitude[middle];
    candidate.to_middle_s = is_wide ? static_cast<double>(top - slow) / rate_hz_ : 0;

    double largest_fall = 0;
    for (std::size_t i = 0; i < candidate.outline.size(); ++i) {
        candidate.outline[i] = candidate.sign * (ecg[0] - ecg[outline_offsets_[i]]);
        largest_fall = std::max(largest_fall, std::abs(candidate.outline[i]));
    }
    for (double& fall : candidate.outline) fall /= largest_fall;
}

void CandidateFinder::interpolate(std::int64_t at, Excerpt& excerpt) const {
    for (std::size_t band = 0; band < band_count; ++band) {
        for (std::size_t i = 0; i < excerpt_points; ++i) {
            const double* pair = filtered(band) + at + excerpt_offsets_[i];
            excerpt[(band * excerpt_points) + i] =
                pair[0] + (excerpt_fractions_[i] * (pair[1] - pair[0]));
        }
    }
}

}  // namespace dosetrace::qrs
