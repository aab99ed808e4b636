// models/stiff.epi over a grid, or models/row.epi once, with the BDF method of SUNDIALS CVODE 6.
// Arguments: points a side, or none for the row. Prints the mean of S(600), or S[1](60).
#include <cstdio>
#include <cstdlib>
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>

int stiff(double, N_Vector y, N_Vector dy, void *data) {
  const double *x = NV_DATA_S(y), beta = ((double *)data)[0], gamma = ((double *)data)[1], mu = 1e-4, infections = beta * 1e-5 * x[0] * x[4];
  double *r = NV_DATA_S(dy);
  r[0] = mu * 1e5 - infections - mu * x[0] + 0.005 * x[3];
  r[1] = infections - (0.25 + mu) * x[1];
  r[2] = 0.25 * x[1] - (gamma + mu) * x[2];
  r[3] = gamma * x[2] - (0.005 + mu) * x[3];
  r[4] = 1e4 * (x[2] - x[4]);
  return 0;
}

const int patches = 500;

int row(double, N_Vector y, N_Vector dy, void *) {
  const double *x = NV_DATA_S(y);
  double *r = NV_DATA_S(dy);
  for (int i = 1; i < 2 * patches; i += 2) {
    r[i - 1] = -0.3 * x[i - 1] * x[i];
    r[i] = -r[i - 1] - 0.1 * x[i] + 1e4 * ((i > 1 ? x[i - 2] - x[i] : 0) + (i < 2 * patches - 1 ? x[i + 2] - x[i] : 0));
  }
  return 0;
}

void *solver(SUNContext context, CVRhsFn f, N_Vector y, SUNMatrix matrix, SUNLinearSolver linear) {
  void *memory = CVodeCreate(CV_BDF, context);
  CVodeInit(memory, f, 0, y);
  CVodeSStolerances(memory, 1e-8, 1e-10);
  CVodeSetLinearSolver(memory, linear, matrix);
  CVodeSetMaxNumSteps(memory, 1000000);
  return memory;
}

int main(int count, char **argv) {
  const int n = count > 1 ? atoi(argv[1]) : 0;
  double sum = 0;
#pragma omp parallel reduction(+ : sum) if (n)
  {
    SUNContext context;
    SUNContext_Create(nullptr, &context);
    N_Vector y = N_VNew_Serial(n ? 5 : 2 * patches, context);
    double *x = NV_DATA_S(y), t, parameters[2];
    for (int i = 0; i < NV_LENGTH_S(y); i++) x[i] = i % 2 ? 1e-3 * (i / 2 + 1) / patches : 1;
    SUNMatrix matrix = n ? SUNDenseMatrix(5, 5, context) : SUNBandMatrix(2 * patches, 2, 2, context);
    void *memory = solver(context, n ? stiff : row, y, matrix, (n ? SUNLinSol_Dense : SUNLinSol_Band)(y, matrix, context));
    CVodeSetUserData(memory, parameters);
    if (!n) CVode(memory, 60, y, &t, CV_NORMAL), sum = x[0];
#pragma omp for schedule(dynamic, 16)
    for (int i = 0; i < n * n; i++) {
      parameters[0] = 0.3 + 0.7 * (i / n) / (n - 1), parameters[1] = 0.05 + 0.15 * (i % n) / (n - 1);
      x[0] = 99900, x[1] = x[2] = x[4] = 50, x[3] = 0;
      CVodeReInit(memory, 0, y);
      CVode(memory, 600, y, &t, CV_NORMAL);
      sum += x[0] / (n * n);
    }
  }
  printf("%.9f\n", sum);
}
