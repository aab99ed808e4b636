// The models in models/, by hand, over a beta x gamma grid with Boost odeint on all cores.
// g++ -O3 -march=native -fopenmp. Arguments: the model, points a side. Prints the mean of S(600).
#include <array>
#include <boost/numeric/odeint.hpp>
#include <cmath>
#include <cstdio>
#include <string>
using namespace boost::numeric::odeint;

template <class State> void seir(const State &x, State &r, double infections, double gamma) {
  const double mu = 1e-4;
  r[0] = mu * 1e5 - infections - mu * x[0] + 0.005 * x[3];
  r[1] = infections - (0.25 + mu) * x[1];
  r[2] = 0.25 * x[1] - (gamma + mu) * x[2];
  r[3] = gamma * x[2] - (0.005 + mu) * x[3];
}

template <size_t N, class Rates> double mean(int n, std::array<double, N> start, double period, Rates rates) {
  using State = std::array<double, N>;
  double sum = 0;
#pragma omp parallel for reduction(+ : sum) schedule(dynamic, 64)
  for (int i = 0; i < n * n; i++) {
    const double beta = 0.3 + 0.7 * (i / n) / (n - 1), gamma = 0.05 + 0.15 * (i % n) / (n - 1);
    auto f = [=](const State &x, State &r, double t) { rates(x, r, t, beta, gamma); };
    State x = start;
    for (double t = 0; t < 600; t += period) {
      integrate_adaptive(make_controlled<runge_kutta_dopri5<State>>(1e-10, 1e-8), f, x, t, t + period, t ? 1.0 : 1e-3);
      if (period < 600) x[3] += 0.1 * x[0], x[0] *= 0.9;
    }
    sum += x[0];
  }
  return sum / (n * n);
}

#define RATES [](auto &x, auto &r, double t, double beta, double gamma)

double run(std::string model, int n) {
  if (model == "standard") return mean<4>(n, {99900, 50, 50}, 600, RATES { seir(x, r, beta * x[0] * x[2] / (x[0] + x[1] + x[2] + x[3]), gamma); });
  if (model == "seasonal")
    return mean<4>(n, {99900, 50, 50}, 600, RATES { seir(x, r, beta * 1e-5 * (1 + 0.3 * cos(2 * M_PI / 365 * t)) * exp(-5e-5 * x[2]) * x[0] * x[2], gamma); });
  if (model == "events") return mean<4>(n, {99900, 50, 50}, 30, RATES { seir(x, r, beta * 1e-5 * x[0] * x[2], gamma); });
  if (model == "apart")
    return mean<5>(n, {99900, 50, 50, 0, 50}, 600, RATES {
      seir(x, r, beta * 1e-5 * x[0] * x[4], gamma);
      r[4] = 10 * (x[2] - x[4]);
    });
  return mean<10>(n, {99900, 50, 50}, 600, RATES {
    const double infections = beta * 1e-5 * x[0] * (x[2] + x[3] + x[4] + x[5] + x[6] + x[7] + x[8]);
    r[0] = 0.005 * x[9] - infections;
    r[1] = infections - 0.25 * x[1];
    r[2] = 0.25 * x[1] - 7 * gamma * x[2];
    for (int k = 3; k < 9; k++) r[k] = 7 * gamma * (x[k - 1] - x[k]);
    r[9] = 7 * gamma * x[8] - 0.005 * x[9];
  });
}

int main(int, char **argv) { printf("%.9f\n", run(argv[1], atoi(argv[2]))); }
