#pragma once

namespace lowrank {

// Held around every OpenBLAS call, because its thread count belongs to the whole process.
//
// Our pool owns the cores and calls OpenBLAS with one thread; many such leases run at once.
// Only a large LAPACK factorisation, which we cannot split, leases OpenBLAS's own threads, and
// it runs alone. Leases are granted in order of arrival and must not be nested.
class BlasLease {
 public:
  explicit BlasLease(int threads = 1);
  ~BlasLease();
  BlasLease(const BlasLease&) = delete;
  BlasLease& operator=(const BlasLease&) = delete;
};

}  // namespace lowrank
