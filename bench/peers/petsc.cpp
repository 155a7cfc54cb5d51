// PETSc on one process: natural order, no shift, and convergence judged on the unpreconditioned residual.
#include <petscksp.h>

#include <map>

#include "protocol.hpp"

static_assert(std::is_same_v<PetscInt, int32_t> && std::is_same_v<PetscScalar, double>,
              "PETSc must be built with 32-bit indices and real doubles");

namespace {

constexpr PetscInt GMRES_RESTART = 30;

const std::map<std::string, KSPType> METHODS{{"cg", KSPCG}, {"gmres", KSPGMRES}, {"bicgstab", KSPBCGS}};
const std::map<std::string, PCType> PRECONDITIONERS{
    {"none", PCNONE}, {"jacobi", PCJACOBI}, {"ic0", PCICC}, {"ilu0", PCILU}, {"amg", PCGAMG},
    {"boomeramg", PCHYPRE}};

void check(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  PetscErrorMessage(code, &text, nullptr);
  throw std::runtime_error(text ? text : "PETSc error " + std::to_string(code));
}

const char* lookUp(const std::map<std::string, const char*>& table, const std::string& name) {
  if (!table.count(name)) unsupported(name);
  return table.at(name);
}

template <class Handle, PetscErrorCode (*destroy)(Handle*)>
struct Owned {
  Handle handle = nullptr;
  Owned() = default;
  Owned(const Owned&) = delete;
  ~Owned() { destroy(&handle); }
  operator Handle() const { return handle; }
  // Where to create the next object, once the old one is gone.
  Handle* replace() {
    check(destroy(&handle));
    return &handle;
  }
};

void configure(KSP ksp, const SolveRequest& request) {
  check(KSPSetType(ksp, lookUp(METHODS, request.method)));
  check(KSPGMRESSetRestart(ksp, GMRES_RESTART));
  check(KSPSetPCSide(ksp, request.method == "cg" ? PC_LEFT : PC_RIGHT));
  check(KSPSetNormType(ksp, KSP_NORM_UNPRECONDITIONED));
  check(KSPSetTolerances(ksp, request.rtol, PETSC_DEFAULT, PETSC_DEFAULT, request.maxiter));
  PC pc;
  check(KSPGetPC(ksp, &pc));
  check(PCSetType(pc, lookUp(PRECONDITIONERS, request.precond)));
  if (request.precond == "boomeramg") check(PCHYPRESetType(pc, "boomeramg"));
  check(PCFactorSetMatOrderingType(pc, MATORDERINGNATURAL));
  check(PCFactorSetShiftType(pc, MAT_SHIFT_NONE));
}

class PetscPeer : public Peer {
  Vector input, output;
  Owned<Mat, MatDestroy> A;
  Owned<Vec, VecDestroy> b, x;

  void load(Csr csr, Vector rhs) override {
    input = std::move(rhs);
    output.assign(csr.rows, 0);
    check(MatCreate(PETSC_COMM_SELF, A.replace()));
    check(MatSetSizes(A, csr.rows, csr.cols, csr.rows, csr.cols));
    check(MatSetType(A, MATSEQAIJ));
    check(MatSeqAIJSetPreallocationCSR(A, csr.rowPtr.data(), csr.colIdx.data(), csr.values.data()));
    check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, csr.cols, input.data(), b.replace()));
    check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, csr.rows, output.data(), x.replace()));
  }

  Vector result() override { return output; }

  Kernel spmv() override {
    return [this] { check(MatMult(A, b, x)); };
  }

  SolveReport solve(const SolveRequest& request) override {
    Owned<KSP, KSPDestroy> ksp;
    check(KSPCreate(PETSC_COMM_SELF, ksp.replace()));
    check(KSPSetOperators(ksp, A, A));
    configure(ksp, request);
    const double setupMs = millisecondsOf([&] { check(KSPSetUp(ksp)); });
    const double solveMs = millisecondsOf([&] { check(KSPSolve(ksp, b, x)); });
    PetscInt iterations;
    KSPConvergedReason reason;
    check(KSPGetIterationNumber(ksp, &iterations));
    check(KSPGetConvergedReason(ksp, &reason));
    return {setupMs, solveMs, iterations, reason > 0};
  }
};

}  // namespace

int main() {
  // One process needs neither Open MPI's daemon nor its network transports.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  check(PetscInitializeNoArguments());
  check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  serve(PetscPeer());
  return PetscFinalize();
}
