/* The method of Coleman, Hodge and Taylor (1983, section IV) for one flat plate with hemispheres:
 * Illingworth variables, 120 nodes in ratio 1.063 from 0.005, 240 equal steps, backward
 * differences, and relaxed iteration until the profiles change by less than 0.01 %.
 * Geometry is evaluated once per step, and the linear energy equation is solved once per step. */
#include <math.h>
#include <string.h>

enum { NODES = 120, STEPS = 240 };
static const double PI = 3.141592653589793, RELAXATION = 0.6;

/* Solves (k w')' + drift w' - sink w + source = 0, given w at both ends. k is at the faces. */
static void solve(const double* eta, const double* k, const double* drift, const double* sink,
                  const double* source, double wall, double edge, double* w) {
  double factor[NODES] = {0}, offset[NODES] = {wall};
  for (int j = 1; j < NODES - 1; ++j) {
    double below = eta[j] - eta[j - 1], above = eta[j + 1] - eta[j], span = below + above;
    double lower = (2 * k[j - 1] - drift[j] * above) / (below * span);
    double upper = (2 * k[j] + drift[j] * below) / (above * span);
    double inverse = 1 / (lower + upper + sink[j] - lower * factor[j - 1]);
    factor[j] = upper * inverse;
    offset[j] = (source[j] + lower * offset[j - 1]) * inverse;
  }
  w[NODES - 1] = edge;
  for (int j = NODES - 2; j >= 0; --j) w[j] = factor[j] * w[j + 1] + offset[j];
}

static double width_at(double y, double diameter) {
  return 2 * y < diameter ? sqrt(diameter * diameter - 4 * y * y) : 0;
}

/* Writes Cf and St at the 240 stations, and returns the mean number of iterations per step. */
double march(double length, double speed, double diameter, double spacing, double* cf, double* st) {
  const double nu = 1.5e-5, prandtl = 0.71, count = 1 / (spacing * spacing);
  const double eckert = speed * speed / (1005.0 * 15.0), dx = length / STEPS;
  double eta[NODES] = {0}, u[NODES], g[NODES], f[NODES] = {0}, next[NODES];
  double past_u[NODES], past_g[NODES], past_f[NODES], width[NODES], open[NODES], face_open[NODES];
  double k[NODES], eddy[NODES], drift[NODES], sink[NODES], source[NODES], drag[NODES];
  for (int j = 1; j < NODES; ++j) eta[j] = eta[j - 1] + 0.005 * pow(1.063, j - 1);
  for (int j = 0; j < NODES; ++j) u[j] = 1 - exp(-eta[j]), g[j] = 1 - u[j];
  long iterations = 0;
  double stress = 0;
  for (int step = 0; step <= STEPS; ++step) { /* step 0 is the Blasius start */
    double x = step * dx, scale = sqrt(2 * nu * x / speed), inertia = 2.0 * step;
    double size = step ? diameter : 0, reynolds = speed * scale / nu;
    memcpy(past_u, u, sizeof u), memcpy(past_g, g, sizeof g), memcpy(past_f, f, sizeof f);
    for (int j = 0; j < NODES - 1; ++j) {
      double face_width = width_at(0.5 * (eta[j] + eta[j + 1]) * scale, size);
      width[j] = width_at(eta[j] * scale, size);
      open[j] = 1 - count * PI / 4 * width[j] * width[j];
      face_open[j] = 1 - count * PI / 4 * face_width * face_width;
    }
    open[NODES - 1] = 1;
    for (double change = 1, pass = 0; change > 1e-4 && pass < 200; ++pass, iterations += step > 0) {
      int top = 1;
      while (u[top] < 0.99 && top < NODES - 1) ++top;
      double edge = eta[top] - (u[top] - 0.99) / (u[top] - u[top - 1]) * (eta[top] - eta[top - 1]);
      stress = face_open[0] * u[1] / eta[1]; /* over mu Ue / scale */
      for (int j = 1; j < NODES - 1; ++j) {
        double h = eta[j] - eta[j - 1];
        f[j] = f[j - 1] + 0.5 * h * (open[j] * u[j] + open[j - 1] * u[j - 1]);
        drag[j] = 0;
        if (width[j] > 0) {
          double local = fmax(fabs(u[j]) * speed * width[j] / nu, 1e-9);
          double coefficient = local < 6e4 ? 2.3713737 * pow(local, -0.125) : 0.6;
          drag[j] = x * count * coefficient * width[j] * fabs(u[j]);
          stress += drag[j] * u[j] * 0.5 * (eta[j + 1] - eta[j - 1]);
        }
        drift[j] = f[j] + inertia * (f[j] - past_f[j]);
        sink[j] = inertia * open[j] * fmax(u[j], 0) + drag[j];
        source[j] = inertia * open[j] * fmax(u[j], 0) * past_u[j];
      }
      double rate = sqrt(fabs(stress) * reynolds) / 26;
      for (int j = 0; j < NODES - 1; ++j) {
        double middle = 0.5 * (eta[j] + eta[j + 1]);
        double mixing = fmin(0.4 * middle * (1 - exp(-middle * rate)), 0.09 * edge);
        eddy[j] = reynolds * mixing * mixing * fabs(u[j + 1] - u[j]) / (eta[j + 1] - eta[j]);
        k[j] = face_open[j] * (1 + eddy[j]);
      }
      solve(eta, k, drift, sink, source, 0, 1, next);
      change = 0;
      for (int j = 1; j < NODES - 1; ++j) {
        change = fmax(change, fabs(next[j] - u[j]) / fmax(fabs(next[j]), 1e-3));
        u[j] += RELAXATION * (next[j] - u[j]);
      }
    }
    for (int j = 1; j < NODES - 1; ++j) {
      double shear = (u[j + 1] - u[j - 1]) / (eta[j + 1] - eta[j - 1]);
      double carried = inertia * open[j] * fmax(u[j], 0), exchange = 0;
      if (width[j] > 0)
        exchange = PI * count * scale * scale / prandtl * 1.7 * pow(prandtl, 0.4) *
                   pow(fabs(u[j]) * speed * width[j] / nu, 0.49);
      sink[j] = carried + exchange;
      source[j] = carried * past_g[j] + exchange +
                  eckert * (0.5 * (k[j] + k[j - 1]) * shear * shear + drag[j] * u[j] * u[j]);
      drag[j] = exchange;
    }
    for (int j = 0; j < NODES - 1; ++j) k[j] = face_open[j] * (1 / prandtl + eddy[j] / 0.9);
    solve(eta, k, drift, sink, source, 1, 0, g);
    if (step == 0) continue;
    double heat = k[0] * (1 - g[1]) / eta[1];
    for (int j = 1; j < NODES - 1; ++j)
      heat += drag[j] * (1 - g[j]) * 0.5 * (eta[j + 1] - eta[j - 1]);
    cf[step - 1] = 2 * stress / reynolds;
    st[step - 1] = heat / (reynolds * (1 - 0.5 * eckert));
  }
  return (double)iterations / STEPS;
}
