// The stretches of a stream that match a template, after Sakurai, Faloutsos & Yamamuro (2007),
// doi:10.1109/ICDE.2007.368963.
#pragma once

#include "kernels/dtw/pair.hpp"

namespace dosetrace::dtw {

struct Match {
    std::int64_t start;
    std::int64_t stop;
    double distance;
};

class Search {
  public:
    Search(const Series<double>& pattern, double max_distance);

    std::int64_t channels() const { return channels_; }

    // Takes [j][channel]. A sample with a value that is not finite is a gap.
    void push(std::span<const double> values, std::vector<Match>& out);

    // Ends every path, as a gap does.
    void interrupt(std::vector<Match>& out);

  private:
    void extend(const Series<double>& chunk, std::vector<Match>& out);
    void consider(const Match& match, std::vector<Match>& out);
    bool can_be_beaten() const;
    void report(std::vector<Match>& out);

    std::vector<double> pattern_;
    std::int64_t rows_;
    std::int64_t channels_;
    double max_distance_;

    std::int64_t seen_ = 0;
    std::vector<double> column_costs_, column_starts_, starts_, end_costs_, end_starts_;
    WavefrontStore<double> store_;

    Match held_{};  // the best so far of the latest occurrence
    Match before_{};
    bool reported_ = true;
};

}  // namespace dosetrace::dtw
