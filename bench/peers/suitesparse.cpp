// SuiteSparse with its default settings, and OpenBLAS on one thread. The request `direct SOLVER` analyses, factorises
// and solves afresh, and `time solve` repeats the solve with those factors.
#include <cholmod.h>
#include <dlfcn.h>
#include <klu.h>
#include <umfpack.h>

#include "protocol.hpp"

namespace {

class SuiteSparsePeer : public Peer {
  // The matrix by columns, as all three take it.
  Csr A;
  Vector b, x;
  Kernel solveAgain, release;
  cholmod_common cholmod;
  klu_common klu;

  void load(Csr byRows, Vector rhs) override {
    discard();
    A = transposed(byRows);
    b = std::move(rhs);
    x.assign(A.rows, 0);
  }

  Vector result() override { return x; }

  Kernel spmv() override { unsupported("spmv"); }

  Kernel solveWithFactors() override {
    if (!solveAgain) throw std::runtime_error("nothing has been factorised");
    return solveAgain;
  }

  DirectReport direct(const std::string& solver) override {
    discard();
    if (solver != "cholmod" && solver != "umfpack" && solver != "klu") unsupported(solver);
    DirectReport report = solver == "cholmod" ? byCholmod() : solver == "umfpack" ? byUmfpack() : byKlu();
    report.solveMs = millisecondsOf(solveAgain);
    return report;
  }

  DirectReport byCholmod() {
    DirectReport report{};
    const size_t n = A.rows;
    cholmod_sparse matrix{n,       n,       A.values.size(), A.rowPtr.data(), A.colIdx.data(), nullptr, A.values.data(),
                          nullptr, 1,       CHOLMOD_INT,     CHOLMOD_REAL,    CHOLMOD_DOUBLE,  true,    true};
    cholmod_factor* L;
    report.analyseMs = millisecondsOf([&] { L = cholmod_analyze(&matrix, &cholmod); });
    if (!L) throw std::runtime_error("CHOLMOD's analysis failed");
    release = [this, L]() mutable { cholmod_free_factor(&L, &cholmod); };
    report.entries = cholmod.lnz;
    report.factorMs = millisecondsOf([&] { cholmod_factorize(&matrix, L, &cholmod); });
    if (cholmod.status != CHOLMOD_OK) throw std::runtime_error("CHOLMOD's status is " + std::to_string(cholmod.status));
    solveAgain = [this, L, n] {
      cholmod_dense rhs{n, 1, n, n, b.data(), nullptr, CHOLMOD_REAL, CHOLMOD_DOUBLE};
      cholmod_dense* solution = cholmod_solve(CHOLMOD_A, L, &rhs, &cholmod);
      std::copy_n(static_cast<double*>(solution->x), n, x.begin());
      cholmod_free_dense(&solution, &cholmod);
    };
    return report;
  }

  DirectReport byUmfpack() {
    DirectReport report{};
    const int *ptr = A.rowPtr.data(), *idx = A.colIdx.data();
    const double* values = A.values.data();
    void *symbolic = nullptr, *numeric = nullptr;
    double info[UMFPACK_INFO];
    int status;
    report.analyseMs = millisecondsOf(
        [&] { umfpack_di_symbolic(A.rows, A.rows, ptr, idx, values, &symbolic, nullptr, info); });
    report.factorMs =
        millisecondsOf([&] { status = umfpack_di_numeric(ptr, idx, values, symbolic, &numeric, nullptr, info); });
    umfpack_di_free_symbolic(&symbolic);
    release = [numeric]() mutable { umfpack_di_free_numeric(&numeric); };
    if (status != UMFPACK_OK) throw std::runtime_error("UMFPACK's status is " + std::to_string(status));
    report.entries = info[UMFPACK_LNZ] + info[UMFPACK_UNZ] - A.rows;
    solveAgain = [=] { umfpack_di_solve(UMFPACK_A, ptr, idx, values, x.data(), b.data(), numeric, nullptr, nullptr); };
    return report;
  }

  DirectReport byKlu() {
    DirectReport report{};
    int *ptr = A.rowPtr.data(), *idx = A.colIdx.data();
    klu_symbolic* symbolic;
    klu_numeric* numeric = nullptr;
    report.analyseMs = millisecondsOf([&] { symbolic = klu_analyze(A.rows, ptr, idx, &klu); });
    // Without dense kernels, such a factorisation takes many times as long as UMFPACK's.
    const bool isHopeless = symbolic && symbolic->est_flops > MAX_KLU_FLOPS;
    if (!isHopeless)
      report.factorMs = millisecondsOf([&] { numeric = klu_factor(ptr, idx, A.values.data(), symbolic, &klu); });
    release = [this, symbolic, numeric]() mutable {
      klu_free_numeric(&numeric, &klu);
      klu_free_symbolic(&symbolic, &klu);
    };
    if (isHopeless) throw std::runtime_error("skipped, as KLU predicts too many flops");
    if (!numeric) throw std::runtime_error("KLU's status is " + std::to_string(klu.status));
    report.entries = double(numeric->lnz) + numeric->unz - A.rows + numeric->nzoff;
    solveAgain = [this, symbolic, numeric] {
      x = b;
      klu_solve(symbolic, numeric, A.rows, 1, x.data(), &klu);
    };
    return report;
  }

  void discard() {
    if (release) release();
    release = solveAgain = nullptr;
  }

  static Csr transposed(const Csr& from) {
    Csr to{from.cols, from.rows, std::vector<int32_t>(from.cols + 1), from.colIdx, from.values};
    for (const int32_t col : from.colIdx) to.rowPtr[col + 1]++;
    for (int32_t col = 0; col < from.cols; col++) to.rowPtr[col + 1] += to.rowPtr[col];
    std::vector<int32_t> next = to.rowPtr;
    for (int32_t row = 0; row < from.rows; row++) {
      for (int32_t k = from.rowPtr[row]; k < from.rowPtr[row + 1]; k++) {
        const int32_t slot = next[from.colIdx[k]]++;
        to.colIdx[slot] = row;
        to.values[slot] = from.values[k];
      }
    }
    return to;
  }

  static constexpr double MAX_KLU_FLOPS = 1e9;

 public:
  SuiteSparsePeer() {
    cholmod_start(&cholmod);
    cholmod.print = 0;
    klu_defaults(&klu);
  }
};

// Calls a function of one integer, if a library that is loaded has it.
void callIfPresent(const char* name, int argument) {
  if (void* function = dlsym(RTLD_DEFAULT, name)) reinterpret_cast<void (*)(int)>(function)(argument);
}

}  // namespace

int main() {
  callIfPresent("openblas_set_num_threads", 1);
  // CHOLMOD's own parallel loops name their count of threads, so only this keeps them on one.
  callIfPresent("omp_set_max_active_levels", 0);
  serve(SuiteSparsePeer());
}
