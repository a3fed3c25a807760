// Reading a batch's packed inputs and writing its outputs. backends/layout.py declares the layout.
#pragma once

struct Batch {
  const int* settings;
  const Scalar* shared;
  const Scalar* inputs;  // [row][case]
  Scalar* outputs;       // [row][case]
  long long cases;
  long long pitch;  // from one row of the outputs to the next
  long long first;  // the case in lane 0

  // With node counts fixed at compile time, a GPU spends far less on addresses.
  INLINE int option(int which) const {
    if (FIXED_NODES && which == NODES) return FIXED_NODES;
    if (FIXED_NODES && which == CANOPY_CELLS) return FIXED_CANOPY;
    if (FIXED_NODES && which == FAR_CELLS) return FIXED_FAR;
    return settings[which];
  }
  INLINE int describe(int field, int entry) const {
    return settings[OPTION_COUNT + field * ENTRY_COUNT + entry];
  }
  INLINE bool given(int field) const {
    return describe(field, ENTRY_OFFSET) || describe(field, ENTRY_PER_CASE);
  }

  // Lanes past the end of the batch repeat its last case.
  INLINE Scalar stored(int field, int row, int index) const {
    long long at = describe(field, ENTRY_OFFSET) + row;
    if (!describe(field, ENTRY_PER_CASE)) return shared[at];
    return inputs[at * cases + (first + index < cases ? first + index : cases - 1)];
  }

  // A field's tangents, if it has any, follow its values.
  INLINE Element read(int field, int row, int index) const {
    int further = DUAL ? describe(field, ENTRY_TANGENTS) : 0;
    return element(stored(field, row, index), further ? stored(field, row + further, index) : 0);
  }

  INLINE Real number(int field, int row = 0) const {
#if DUAL
    int further = describe(field, ENTRY_TANGENTS);
    return {plain_number(field, row), further ? plain_number(field, row + further) : 0.0};
#else
    return plain_number(field, row);
#endif
  }

  INLINE plain::Real plain_number(int field, int row) const {
    if (WIDTH == 1 || !describe(field, ENTRY_PER_CASE)) return stored(field, row, 0);
    return each_case(field, row);
  }

  ROUTINE plain::Real each_case(int field, int row) const {
    plain::Real value = 0.0;
    if (first + WIDTH <= cases) {
      const Scalar* source = inputs + (describe(field, ENTRY_OFFSET) + row) * cases + first;
      for (int i = 0; i < WIDTH; ++i) set_lane(value, i, source[i]);
    } else {
      for (int i = 0; i < WIDTH; ++i) set_lane(value, i, stored(field, row, i));
    }
    return value;
  }

  // A field's value in each lane's own row.
  INLINE Real in_row(int field, Real row) const {
    Real value;
    for (int i = 0; i < WIDTH; ++i) set_lane(value, i, read(field, int(lane(row, i)), i));
    return value;
  }

  // Interpolates among `count` rows from `first_row` on. The slope is per row.
  INLINE Sloped between(int field, int first_row, int count, Real place) const {
    Real below = minimum(whole_part(place), Scalar(count - 2));
    Real low = in_row(field, below + Scalar(first_row));
    Real rise = in_row(field, below + Scalar(first_row + 1)) - low;
    return {low + rise * (place - below), rise};
  }

  // The same by a quadratic B-spline, whose slope has no jumps.
  INLINE Sloped smoothly(int field, int first_row, int count, Real place) const {
    Real nearest = clamp(whole_part(place + 0.5), 1.0, Scalar(count - 2)), offset = place - nearest;
    nearest += Scalar(first_row);
    Real low = in_row(field, nearest - 1.0), high = in_row(field, nearest + 1.0);
    Real middle = in_row(field, nearest), slope = 0.5 * (high - low),
         bend = high + low - 2.0 * middle;
    return {middle + offset * slope + bend * (0.125 + 0.5 * square(offset)), slope + bend * offset};
  }

  // Each lane's own entry of a list, and HUGE_NUMBER past its end.
  INLINE Real listed(int field, Real index, int count) const {
    if (count == 0) return HUGE_NUMBER;
    Real value = in_row(field, minimum(index, Scalar(count - 1)));
    return select(index < Scalar(count), value, HUGE_NUMBER);
  }

  ROUTINE void write(long long row, Real value) const { write(targets(true, 0.0), row, value); }

  // Where some lanes write, each at its own cursor. Finding this once serves all of a result's
  // rows.
  struct Targets {
    int count = 0, lanes[WIDTH];
    long long offsets[WIDTH];
  };

  INLINE Targets targets(Mask where, Real cursor) const {
    Targets found;
    Real home = number(HOME);  // how far each case's results lie from its inputs
    for (int i = 0; i < WIDTH; ++i) {
      int slot = WIDTH == 1 ? 0 : found.count;
      found.lanes[slot] = i;
      found.offsets[slot] = int(lane(cursor, i)) * pitch + first + i + int(lane(home, i));
      found.count += lane(where, i) && first + i < cases;
    }
    return found;
  }

  // Writes into row + cursor. The tangents of all rows follow their values.
  INLINE void write(const Targets& to, long long row, Real value) const {
    Scalar* target = outputs + row * pitch;
    for (int i = 0; i < WIDTH && i < to.count; ++i)
      target[to.offsets[i]] = lane(value, to.lanes[i]);
    for (int i = 0; DUAL && i < WIDTH && i < to.count; ++i)
      target[option(VALUE_ROWS) * pitch + to.offsets[i]] = tangent(lane(value, to.lanes[i]));
  }
};
