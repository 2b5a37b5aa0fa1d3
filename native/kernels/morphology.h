#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace lowrank {

// A picture of zeros and ones, in memory of its own. Each operation works in place.
class BinaryImage {
 public:
  BinaryImage(std::size_t height, std::size_t width)
      : height_(height), width_(width), pixels_(height * width) {}

  std::uint8_t* data() { return pixels_.data(); }

  // Sets the pixels about which more than `share` of a square is set: 0 dilates, a half votes, and
  // nearly 1 erodes.
  void filter(std::size_t wanted, double share) {
    const std::size_t width = width_;
    const std::size_t radius = std::min(wanted, std::max(height_, width));
    const std::vector<std::uint8_t> source = pixels_;
    // The sum down each column of the square, and the running total of those, padded on both sides.
    std::vector<std::uint32_t> sums(width);
    std::vector<std::uint32_t> totals(width + 2 * radius + 1);
    std::vector<std::uint32_t> needed(width);
    for (std::size_t i = 0; i < std::min(radius, height_); ++i) addRow(source, i, true, sums);
    for (std::size_t i = 0, span = 0; i < height_; ++i) {
      if (i + radius < height_) addRow(source, i + radius, true, sums);
      if (i > radius) addRow(source, i - radius - 1, false, sums);
      if (std::accumulate(sums.begin(), sums.end(), 0U) == 0) continue;
      if (span != spanAbout(i, radius, height_)) {
        span = spanAbout(i, radius, height_);
        for (std::size_t j = 0; j < width; ++j) {
          needed[j] = static_cast<std::uint32_t>(
              share * static_cast<double>(span * spanAbout(j, radius, width)));
        }
      }
      std::uint32_t* end = std::partial_sum(sums.begin(), sums.end(), totals.data() + radius + 1);
      std::fill_n(end, radius, end[-1]);
      const std::uint32_t* behind = totals.data();
      const std::uint32_t* ahead = behind + 2 * radius + 1;
      const std::uint32_t* least = needed.data();
      std::uint8_t* row = data() + i * width;
      for (std::size_t j = 0; j < width; ++j) row[j] = ahead[j] - behind[j] > least[j];
    }
  }

  // Bridges gaps up to twice the radius.
  void close(std::size_t radius) {
    filter(radius, 0);
    filter(radius, 1 - 1e-9);
  }

  // Clears the regions that hold no seed.
  void keepSeeded(const std::uint8_t* seeds) {
    std::uint8_t* pixels = data();
    for (std::size_t p = 0, count = pixels_.size(); p < count; ++p)
      if ((seeds[p] & pixels[p]) == 1) flood(p, 1);
    for (std::uint8_t& pixel : pixels_) pixel >>= 1;
  }

  void fillHoles() {
    for (std::size_t i = 0; i < height_; ++i) {
      const bool isEdge = i == 0 || i + 1 == height_ || width_ == 1;
      for (std::size_t j = 0; j < width_; j += isEdge ? 1 : width_ - 1) flood(i * width_ + j, 0);
    }
    for (std::uint8_t& pixel : pixels_) pixel = pixel != kFlooded;
  }

 private:
  static constexpr std::uint8_t kFlooded = 2;

  static std::size_t spanAbout(std::size_t at, std::size_t radius, std::size_t size) {
    return std::min(at + radius + 1, size) - (at - std::min(at, radius));
  }

  static void addRow(const std::vector<std::uint8_t>& source, std::size_t i, bool adds,
                     std::vector<std::uint32_t>& sums) {
    const std::size_t width = sums.size();
    const std::uint8_t* row = source.data() + i * width;
    std::uint32_t* to = sums.data();
    for (std::size_t j = 0; j < width; ++j) to[j] = adds ? to[j] + row[j] : to[j] - row[j];
  }

  // Marks the region of `value` around `from`, a run of a row at a time.
  void flood(std::size_t from, std::uint8_t value) {
    if (pixels_[from] != value) return;
    std::uint8_t* const first = data();
    const auto differs = [value](std::uint8_t pixel) { return pixel != value; };
    const auto enqueueRuns = [&](std::uint8_t* at, std::uint8_t* end) {
      while ((at = std::find(at, end, value)) != end) {
        waiting_.push_back(at);
        at = std::find_if(at, end, differs);
      }
    };
    for (waiting_.push_back(first + from); !waiting_.empty();) {
      std::uint8_t* start = waiting_.back();
      waiting_.pop_back();
      if (*start != value) continue;
      const std::size_t i = static_cast<std::size_t>(start - first) / width_;
      std::uint8_t* row = first + i * width_;
      std::uint8_t* end = std::find_if(start, row + width_, differs);
      while (start > row && start[-1] == value) --start;
      std::fill(start, end, kFlooded);
      if (i > 0) enqueueRuns(start - width_, end - width_);
      if (i + 1 < height_) enqueueRuns(start + width_, end + width_);
    }
  }

  std::size_t height_;
  std::size_t width_;
  std::vector<std::uint8_t> pixels_;
  std::vector<std::uint8_t*> waiting_;
};

}  // namespace lowrank
