// The tridiagonal solve and the closures as kernels of their own. Their inputs are in ARGUMENTS.
#pragma once

INLINE void run(const Batch& batch, Scratch work) {
  auto argument = [&](int row) { return batch.number(ARGUMENTS, row); };
  if constexpr (KERNEL == KERNEL_TRIDIAGONAL) {
    int rows = batch.option(NODES);
    Tridiagonal system = {work};
    for (int j = 0; j < rows; ++j)
      system.add(j, j > 0 ? argument(j) : 0.0, argument(rows + j),
                 j < rows - 1 ? argument(2 * rows + j) : 0.0, argument(3 * rows + j));
    system.substitute(0, rows - 1);
    for (int j = 0; j < rows; ++j) batch.write(j, work(OFFSET, j));
  } else {
    ElementLaws laws(batch);
    Real log_reynolds = logarithm(argument(0));
    WallLaw<SMOOTH> law(batch, Wall{1.0, 1.0, {}, 0.0});
    batch.write(0, laws.drag.coefficient(log_reynolds).value);
    batch.write(1, laws.nusselt.number(log_reynolds, 1e-12));
    batch.write(2, minimum(law.length(argument(1), 0.0, {}).value,
                           batch.number(OUTER_LENGTH) * argument(2)));
  }
}
