// oneTBB's flow graph on the graphs of suites/stealing.ts, with a continue_node for each node.
//   load NODES EDGES IS_TRIVIAL   reads the files predPtr, preds and work, and builds the graph
//   time THREADS                  runs it once, and replies with the milliseconds and the sum of the values
#include <tbb/flow_graph.h>
#include <tbb/global_control.h>

#include <deque>
#include <memory>
#include <numeric>

#include "protocol.hpp"

using namespace tbb::flow;
using protocol::next;
using protocol::readArray;

class Problem {
 public:
  Problem(int32_t size, size_t edges, bool isTrivial)
      : predPtr(readArray<int32_t>("predPtr", size + 1)),
        preds(readArray<int32_t>("preds", edges)),
        work(readArray<int32_t>("work", size)),
        value(size) {
    for (int32_t node = 0; node < size; node++) {
      if (isTrivial) nodes.emplace_back(flow, [this, node](continue_msg) { value[node] = node + 1; });
      else nodes.emplace_back(flow, [this, node](continue_msg) { mix(node); });
      for (int32_t edge = predPtr[node]; edge < predPtr[node + 1]; edge++) make_edge(nodes[preds[edge]], nodes[node]);
      if (predPtr[node] == predPtr[node + 1]) roots.push_back(node);
    }
  }

  double run() {
    std::fill(value.begin(), value.end(), 0);
    return millisecondsOf([&] {
      for (const int32_t root : roots) nodes[root].try_put(continue_msg());
      flow.wait_for_all();
    });
  }

  uint32_t sum() const { return std::accumulate(value.begin(), value.end(), uint32_t{0}); }

 private:
  void mix(int32_t node) {
    uint32_t state = node + 1;
    for (int32_t edge = predPtr[node]; edge < predPtr[node + 1]; edge++) state += value[preds[edge]];
    for (int32_t step = work[node]; step > 0; step--) state = (state ^ (state >> 15)) * 1664525 + 1013904223;
    value[node] = state;
  }

  const std::vector<int32_t> predPtr, preds, work;
  std::vector<uint32_t> value;
  std::vector<int32_t> roots;
  graph flow;
  std::deque<continue_node<continue_msg>> nodes;
};

int main() {
  std::cout.precision(17);
  std::unique_ptr<Problem> problem;
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream request(line);
    if (next<std::string>(request) == "load") {
      const auto size = next<int32_t>(request);
      const auto edges = next<size_t>(request);
      problem = std::make_unique<Problem>(size, edges, next<bool>(request));
      std::cout << "ok" << std::endl;
    } else {
      const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, next<size_t>(request));
      const double ms = problem->run();
      std::cout << "ok " << ms << ' ' << problem->sum() << std::endl;
    }
  }
}
