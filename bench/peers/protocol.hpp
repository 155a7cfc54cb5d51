// What every peer shares. A driver blocks on stdin, and answers each line with one line on stdout:
// "ok" and some numbers, or "error" and a message. Arrays pass as raw files in its working directory.
//
//   load ROWS COLS ENTRIES                reads the files rowPtr, colIdx, values and b
//   time trsv|dense|spmv|solve REPEAT     -> mean ms
//   direct SOLVER                         -> analysis ms, factorisation ms, solve ms, entries of the factors
//   solve METHOD PRECOND RTOL MAXITER     -> set-up ms, solve ms, iterations, converged
//   triad LENGTH THREADS                  -> GB/s
//   read FILE ENTRIES                     -> ms
//   result                                writes the last output vector to the file x
#pragma once

#include <chrono>
#include <cstdint>
#include <fstream>
#include <functional>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

using Vector = std::vector<double>;
using Kernel = std::function<void()>;

struct Csr {
  int32_t rows = 0, cols = 0;
  std::vector<int32_t> rowPtr, colIdx;
  Vector values;
};

struct SolveRequest {
  std::string method, precond;
  double rtol;
  int maxiter;
};

struct SolveReport {
  double setupMs, solveMs;
  long iterations;
  bool converged;
};

struct DirectReport {
  double analyseMs, factorMs, solveMs, entries;
};

[[noreturn]] inline void unsupported(const std::string& what) {
  throw std::runtime_error(what + " is not supported");
}

// A kernel is prepared first and run later, so that extracting a triangle is never timed.
struct Peer {
  virtual ~Peer() = default;
  virtual void load(Csr A, Vector b) = 0;
  virtual Vector result() = 0;
  virtual Kernel spmv() = 0;
  virtual Kernel trsv() { unsupported("trsv"); }
  virtual Kernel dense() { unsupported("dense"); }
  virtual SolveReport solve(const SolveRequest&) { unsupported("solve"); }
  virtual DirectReport direct(const std::string& solver) { unsupported(solver); }
  virtual Kernel solveWithFactors() { unsupported("solve"); }
  virtual long read(const std::string& /* file */) { unsupported("read"); }
  virtual double triad(size_t /* length */, int /* threads */) { unsupported("triad"); }
};

template <class Work>
double millisecondsOf(Work&& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

namespace protocol {

template <class T>
T next(std::istream& request) {
  T value;
  if (!(request >> value)) throw std::runtime_error("the request is malformed");
  return value;
}

template <class T>
std::vector<T> readArray(const std::string& name, size_t length) {
  std::vector<T> array(length);
  std::ifstream file(name, std::ios::binary);
  if (!file.read(reinterpret_cast<char*>(array.data()), length * sizeof(T))) {
    throw std::runtime_error("cannot read " + name);
  }
  return array;
}

inline void writeArray(const std::string& name, const Vector& array) {
  std::ofstream file(name, std::ios::binary);
  file.write(reinterpret_cast<const char*>(array.data()), array.size() * sizeof(double));
  if (!file.flush()) throw std::runtime_error("cannot write " + name);
}

inline void load(Peer& peer, std::istream& request) {
  const auto rows = next<int32_t>(request);
  const auto cols = next<int32_t>(request);
  const auto entries = next<size_t>(request);
  peer.load({rows, cols, readArray<int32_t>("rowPtr", rows + 1), readArray<int32_t>("colIdx", entries),
             readArray<double>("values", entries)},
            readArray<double>("b", cols));
}

inline double timeKernel(Peer& peer, std::istream& request) {
  const auto name = next<std::string>(request);
  const auto repeat = next<int>(request);
  if (name != "trsv" && name != "dense" && name != "spmv" && name != "solve") unsupported(name);
  const Kernel run = name == "trsv"    ? peer.trsv()
                     : name == "dense" ? peer.dense()
                     : name == "solve" ? peer.solveWithFactors()
                                       : peer.spmv();
  run();
  const double total = millisecondsOf([&] {
    for (int i = 0; i < repeat; i++) run();
  });
  return total / repeat;
}

inline Vector answer(Peer& peer, std::istream& request, bool& loaded) {
  const auto command = next<std::string>(request);
  if (command == "triad") {
    const auto length = next<size_t>(request);
    return {peer.triad(length, next<int>(request))};
  }
  if (command == "read") {
    const auto file = next<std::string>(request);
    long entries;
    const double ms = millisecondsOf([&] { entries = peer.read(file); });
    if (entries != next<long>(request)) throw std::runtime_error("entries were lost");
    return {ms};
  }
  if (command == "load") {
    loaded = false;
    load(peer, request);
    loaded = true;
    return {};
  }
  if (!loaded) throw std::runtime_error("no matrix is loaded");
  if (command == "time") return {timeKernel(peer, request)};
  if (command == "solve") {
    const auto report = peer.solve(
        {next<std::string>(request), next<std::string>(request), next<double>(request), next<int>(request)});
    return {report.setupMs, report.solveMs, double(report.iterations), double(report.converged)};
  }
  if (command == "direct") {
    const auto report = peer.direct(next<std::string>(request));
    return {report.analyseMs, report.factorMs, report.solveMs, report.entries};
  }
  if (command != "result") unsupported(command);
  writeArray("x", peer.result());
  return {};
}

}  // namespace protocol

// Announces that the peer is ready, then answers requests until stdin closes.
inline void serve(Peer&& peer) {
  std::cout.precision(17);
  std::cout << "ok" << std::endl;
  bool loaded = false;
  for (std::string line; std::getline(std::cin, line);) {
    try {
      std::istringstream request(line);
      const Vector numbers = protocol::answer(peer, request, loaded);
      std::cout << "ok";
      for (const double number : numbers) std::cout << ' ' << number;
    } catch (const std::exception& error) {
      std::cout << "error " << error.what();
    }
    std::cout << std::endl;
  }
}
