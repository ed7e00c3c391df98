#include "check.hpp"
#include "kernels/trend/trend.hpp"
#include "signals.hpp"

namespace dosetrace::tests::of_trend {
namespace {

Values wandering() {
    Values x = noise(12'003);
    for (std::size_t i = 5000; i < 7000; i += 1 + (i % 13)) x[i] = missing;
    return x;
}

Values plain_ema(Values x, double span) {
    double mean = x[0];
    for (double& value : x) {
        if (std::isfinite(value)) value = mean += 2 / (span + 1) * (value - mean);
    }
    return x;
}

Values plain_line(const Values& x) {
    Values line = plain_ema(x, 12);
    std::ranges::transform(line, plain_ema(x, 26), line.begin(), std::minus{});
    return line;
}

void check_series(const Values& values, const Values& expected) {
    check(std::ranges::equal(values, expected, [](double a, double b) {
        return std::isnan(b) ? std::isnan(a) : std::abs(a - b) < 1e-10;
    }));
}

TEST(ema_matches_the_recurrence) {
    trend::Ema ema(30);
    Values means;
    in_chunks(wandering(), 1, [&](std::span<const double> chunk) {
        Values out(chunk.size());
        ema.push(chunk, out);
        append(means, out);
    });
    check_series(means, plain_ema(wandering(), 30));
}

TEST(macd_matches_the_recurrence) {
    trend::Macd macd(12, 26, 9);
    Values lines, signals;
    in_chunks(wandering(), 1, [&](std::span<const double> chunk) {
        Values line(chunk.size()), signal(chunk.size());
        macd.push(chunk, line, signal);
        append(lines, line);
        append(signals, signal);
    });
    check_series(lines, plain_line(wandering()));
    check_series(signals, plain_ema(lines, 9));
}

TEST(crossings_alternate_where_the_line_passes_the_signal) {
    const Values line = plain_line(wandering());
    const Values signal = plain_ema(line, 9);
    trend::CrossingFinder finder(12, 26, 9);
    int last = 0;
    std::size_t total = 0;
    in_chunks(wandering(), 1, [&](std::span<const double> chunk) {
        std::vector<std::int64_t> index(chunk.size());
        std::vector<std::int8_t> direction(chunk.size());
        Values level(chunk.size());
        const std::size_t count =
            finder.push(chunk, {.index = index, .direction = direction, .level = level});
        for (std::size_t i = 0; i < count; ++i) {
            check(direction[i] != last && direction[i] * (line[index[i]] - signal[index[i]]) > 0);
            check_near(level[i], line[index[i]], 1e-10);
            last = direction[i] > 0 ? 1 : -1;
        }
        total += count;
    });
    check(total > 1000);
}

}  // namespace
}  // namespace dosetrace::tests::of_trend
