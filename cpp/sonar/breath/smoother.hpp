// From a trace at any rate to one near 10 Hz, with short gaps bridged and the heartbeat removed.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "sonar/breath/fillers.hpp"
#include "sonar/breath/sample.hpp"

namespace dosetrace::breath {

constexpr double longest_bridge_s = 1.0;

class Smoother {
  public:
    Smoother(double fs, bool finds_chest);

    const Sensor& sensor() const { return sensor_; }

    double step_s() const { return static_cast<double>(block_) / fs_; }

    void push(double value, View view, std::vector<Sample>& out);
    void flush(std::vector<Sample>& out);

  private:
    void bridge(Sample sample, std::vector<Sample>& out);
    void filter(const Sample& sample, std::vector<Sample>& out);
    void measure_noise();
    void end_run(std::vector<Sample>& out);
    void despike(std::vector<Sample>& out);
    void emit(std::vector<Sample>& out);

    double fs_;
    std::int64_t block_;
    Sensor sensor_;
    FillerFinder fillers_;
    std::int64_t box_;  // the triangle spans one sample less to each side
    std::int64_t median_reach_;

    std::int64_t count_ = 0;
    std::int64_t seen_ = 0;
    double origin_ = 0;  // the block's first value, from which its sums count
    double sum_ = 0;
    double squares_ = 0;
    View unseen_ = View::seen;

    std::vector<Sample> gap_;

    // The end of the present run of seen samples, before and after the median, and how many of
    // the last of each have not been passed on.
    std::deque<Sample> raw_;
    std::int64_t raw_waiting_ = 0;
    std::vector<double> near_;
    std::deque<Sample> run_;
    std::int64_t waiting_ = 0;

    std::deque<double> roughness_;
    std::int64_t roughness_count_ = 0;
    double noise_ = 0;
};

}  // namespace dosetrace::breath
