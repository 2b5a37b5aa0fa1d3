#pragma once

// Sparse codes of many targets on one set of atoms; see elasticNets and matchingPursuits in
// lib/backend/backend.ts.

#include <algorithm>
#include <cmath>
#include <vector>

#include "kernels/rows.h"
#include "kernels/view.h"

namespace lowrank {

// The Cholesky factor of the system of the atoms in use, a row for each.
template <typename T>
class ActiveSystem {
 public:
  ActiveSystem(View<const T> gram, T ridge) : gram_(gram), ridge_(ridge) {}

  const std::vector<std::size_t>& atoms() const { return atoms_; }

  void add(std::size_t atom) {
    std::vector<T> row;
    row.reserve(atoms_.size() + 1);
    for (const std::size_t other : atoms_) row.push_back(gram_.row(atom)[other]);
    forward(row);
    T rest = gram_.row(atom)[atom] + ridge_;
    for (const T entry : row) rest -= entry * entry;
    row.push_back(std::sqrt(std::max(rest, ridge_)));
    atoms_.push_back(atom);
    rows_.push_back(std::move(row));
  }

  void drop(std::size_t place) {
    const std::vector<std::size_t> later(atoms_.data() + place + 1, atoms_.data() + atoms_.size());
    atoms_.resize(place);
    rows_.resize(place);
    for (const std::size_t atom : later) add(atom);
  }

  std::vector<T> solve(std::vector<T> x) const {
    forward(x);
    for (std::size_t k = rows_.size(); k-- > 0;) {
      x[k] /= rows_[k][k];
      for (std::size_t j = 0; j < k; ++j) x[j] -= rows_[k][j] * x[k];
    }
    return x;
  }

 private:
  void forward(std::vector<T>& x) const {
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      T rest = x[k];
      for (std::size_t j = 0; j < k; ++j) rest -= rows_[k][j] * x[j];
      x[k] = rest / rows_[k][k];
    }
  }

  View<const T> gram_;
  T ridge_;
  std::vector<std::size_t> atoms_;
  std::vector<std::vector<T>> rows_;
};

// The pull of an atom that is in use, or not allowed, is NaN, which fails every comparison.
template <typename T>
void elasticNet(const Loops<T>& loops, View<const T> gram, std::vector<T> pulls, T lambda, T ridge,
                T* code) {
  const std::size_t size = gram.rows;
  ActiveSystem<T> system(gram, ridge);
  const std::vector<std::size_t>& atoms = system.atoms();
  std::vector<T> signs;
  std::vector<T> slopes(size);
  std::fill_n(code, size, T(0));
  T level = 0;
  for (const T pull : pulls) level = std::max(level, std::abs(pull));

  // Ties could cycle.
  for (std::size_t step = 0; step < 10 * size && level > lambda; ++step) {
    const std::vector<T> direction = system.solve(signs);
    std::fill(slopes.begin(), slopes.end(), T(0));
    for (std::size_t k = 0; k < atoms.size(); ++k) {
      loops.combine(1, slopes.data(), direction[k], gram.row(atoms[k]), slopes.data(), size);
    }
    T reach = level - lambda;
    std::size_t entering = size;
    std::size_t leaving = size;
    for (std::size_t j = 0; j < size; ++j) {
      for (const T sign : {T(1), T(-1)}) {
        const T gap = level - sign * pulls[j];
        const T rate = 1 - sign * slopes[j];
        if (!(gap < reach * rate && rate > 0)) continue;
        reach = gap / rate;
        entering = j;
      }
    }
    for (std::size_t k = 0; k < atoms.size(); ++k) {
      if (!(direction[k] * signs[k] < 0 && -code[atoms[k]] / direction[k] < reach)) continue;
      reach = -code[atoms[k]] / direction[k];
      leaving = k;
    }

    for (std::size_t k = 0; k < atoms.size(); ++k) code[atoms[k]] += reach * direction[k];
    loops.combine(1, pulls.data(), -reach, slopes.data(), pulls.data(), size);
    level -= reach;
    if (leaving < size) {
      code[atoms[leaving]] = 0;
      pulls[atoms[leaving]] = level * signs[leaving];
      signs.erase(signs.begin() + leaving);
      system.drop(leaving);
    } else if (entering < size) {
      signs.push_back(pulls[entering] < 0 ? -1 : 1);
      pulls[entering] = NAN;
      system.add(entering);
    } else {
      return;
    }
  }
}

template <typename T>
void elasticNets(Machine<T> machine, View<const T> gram, View<const T> correlations,
                 const T* lambdas, const T* ridges, View<T> codes) {
  forEachRowBlock(machine.threads, codes.rows, 64 * codes.cols, [&](Range rows) {
    for (std::size_t i = rows.begin; i < rows.end; ++i) {
      elasticNet<T>(*machine.loops, gram, {correlations.row(i), correlations.row(i + 1)},
                    lambdas[i], ridges[i], codes.row(i));
    }
  });
}

// Row k of `parts` has each atom's part along the k-th axis of the span so far.
template <typename T>
void matchingPursuit(const Loops<T>& loops, View<const T> gram, std::vector<T> pulls, View<T> parts,
                     T* code) {
  const std::size_t size = gram.rows;
  std::vector<std::size_t> chosen;
  std::vector<T> weights;
  for (T first = 0; chosen.size() < parts.rows;) {
    const std::size_t best = std::max_element(pulls.begin(), pulls.end(),
                                              [](T a, T b) { return std::abs(a) < std::abs(b); }) -
                             pulls.begin();
    T* part = parts.row(chosen.size());
    std::copy_n(gram.row(best), size, part);
    for (std::size_t k = 0; k < chosen.size(); ++k) {
      loops.combine(1, part, -parts.row(k)[best], parts.row(k), part, size);
    }
    if (chosen.empty()) first = std::abs(pulls[best]);
    if (std::abs(pulls[best]) <= T(1e-9) * first || part[best] < T(1e-12)) break;
    const T inverse = 1 / std::sqrt(part[best]);
    chosen.push_back(best);
    weights.push_back(pulls[best] * inverse);
    loops.combine(inverse, part, 0, part, part, size);
    loops.combine(1, pulls.data(), -weights.back(), part, pulls.data(), size);
  }
  std::fill_n(code, size, T(0));
  for (std::size_t k = chosen.size(); k-- > 0;) {
    T rest = weights[k];
    for (std::size_t later = k + 1; later < chosen.size(); ++later) {
      rest -= parts.row(k)[chosen[later]] * code[chosen[later]];
    }
    code[chosen[k]] = rest / parts.row(k)[chosen[k]];
  }
}

template <typename T>
void matchingPursuits(Machine<T> machine, View<const T> gram, View<const T> correlations,
                      std::size_t nonzeros, View<T> codes) {
  const std::size_t most = std::min(nonzeros, gram.rows);
  forEachRowBlock(machine.threads, codes.rows, most * codes.cols, [&](Range rows) {
    std::vector<T> parts(most * gram.rows);
    for (std::size_t i = rows.begin; i < rows.end; ++i) {
      matchingPursuit<T>(*machine.loops, gram, {correlations.row(i), correlations.row(i + 1)},
                         packed(parts.data(), most, gram.rows), codes.row(i));
    }
  });
}

}  // namespace lowrank
