// Reading a batch's packed inputs and writing its outputs. solver/layout.py declares the layout.
#pragma once

struct Batch {
  const int* settings;
  const Scalar* shared;
  const Scalar* inputs;  // [row][case]
  Scalar* outputs;       // [row][case]
  long long cases;
  long long pitch;  // from one row of the outputs to the next
  long long first;  // the case in lane 0

  INLINE int option(int which) const { return settings[which]; }
  INLINE int describe(int field, int entry) const {
    return settings[OPTION_COUNT + field * ENTRY_COUNT + entry];
  }

  // Lanes past the end of the batch repeat its last case.
  INLINE Scalar read(int field, int row, int index) const {
    long long at = describe(field, ENTRY_OFFSET) + row;
    if (!describe(field, ENTRY_PER_CASE)) return shared[at];
    return inputs[at * cases + (first + index < cases ? first + index : cases - 1)];
  }

  INLINE Real number(int field, int row = 0) const {
    if (WIDTH == 1 || !describe(field, ENTRY_PER_CASE)) return read(field, row, 0);
    return each_case(field, row);
  }

  ROUTINE Real each_case(int field, int row) const {
    Real value = 0.0;
    if (first + WIDTH <= cases) {
      const Scalar* source = inputs + (describe(field, ENTRY_OFFSET) + row) * cases + first;
      for (int i = 0; i < WIDTH; ++i) set_lane(value, i, source[i]);
    } else {
      for (int i = 0; i < WIDTH; ++i) set_lane(value, i, read(field, row, i));
    }
    return value;
  }

  INLINE Real sample(int field, Real x) const {
    return describe(field, ENTRY_PIECES) == 0 ? number(field) : piecewise(field, x);
  }

  // On a knot, this takes the piece below.
  ROUTINE Real piecewise(int field, Real x) const {
    int pieces = describe(field, ENTRY_PIECES), terms = describe(field, ENTRY_TERMS);
    const Scalar* knots = shared + describe(field, ENTRY_KNOTS);
    Real value = 0.0;
    for (int i = 0; i < WIDTH; ++i) {
      int piece = 0;
      for (int left = pieces; left > 1; left -= left / 2)
        piece += knots[piece + left / 2] < lane(x, i) ? left / 2 : 0;
      Scalar sum = 0, distance = lane(x, i) - knots[piece];
      for (int k = 0; k < terms; ++k) sum = sum * distance + read(field, piece * terms + k, i);
      set_lane(value, i, sum);
    }
    return value;
  }

  ROUTINE void write(long long row, Real value) const {
    Scalar* target = outputs + row * pitch + first;
    if (first + WIDTH <= cases)
      for (int i = 0; i < WIDTH; ++i) target[i] = lane(value, i);
    else
      for (int i = 0; first + i < cases; ++i) target[i] = lane(value, i);
  }

  // Where some lanes write, each at its own cursor. Finding this once serves all of a result's
  // rows.
  struct Targets {
    int count = 0, lanes[WIDTH];
    long long offsets[WIDTH];
  };

  INLINE Targets targets(Mask where, Real cursor) const {
    Targets found;
    for (int i = 0; i < WIDTH; ++i) {
      int slot = WIDTH == 1 ? 0 : found.count;
      found.lanes[slot] = i;
      found.offsets[slot] = int(lane(cursor, i)) * pitch + first + i;
      found.count += lane(where, i) && first + i < cases;
    }
    return found;
  }

  // Writes values[k] into row + k stride + cursor.
  template <int Count>
  ROUTINE void write(const Targets& to, long long row, long long stride,
                     const Real (&values)[Count], int count = Count) const {
    for (int i = 0; i < WIDTH && i < to.count; ++i) {
      Scalar* target = outputs + row * pitch + to.offsets[i];
      UNROLL for (int k = 0; k < Count; ++k) if (k < count) target[k * stride * pitch] =
          lane(values[k], to.lanes[i]);
    }
  }
};

// Work arrays as [node][array][case]: a GPU's threads touch neighbouring addresses.
struct Scratch {
  Real* base;
  long long threads;

  INLINE long long step() const { return WIDTH == 1 ? threads : 1; }
  INLINE Real& operator()(int array, int node) const {
    return base[(node * ARRAY_COUNT + array) * step()];
  }
  INLINE Real& flat(int row) const { return base[row * step()]; }
  INLINE Scratch from(int node) const { return {&(*this)(0, node), threads}; }

  // One value from a different node in each lane.
  ROUTINE Real gather(int array, Real node) const {
    Real value = 0.0;
    for (int i = 0; i < WIDTH; ++i) set_lane(value, i, lane((*this)(array, int(lane(node, i))), i));
    return value;
  }
};
