// The grid across the layer. Face j lies between nodes j and j + 1.
#pragma once

// y = scale log(1 + bias (e^(rate i) - 1)): geometric near the wall and even far from it. With
// this map's own slope as the spacing, the scheme is exact for a logarithmic profile.
struct Stretch {
  Real scale, bias, rate;

  // Reaches `span` at index `cells`. Spacing grows with y beyond `inner`, and levels off at about
  // span / evenness.
  INLINE Stretch(Real span, Real inner, Real evenness, Real cells) : scale(span / evenness) {
    bias = inner / (inner + scale);
    rate = logarithm(1.0 + (exponential(evenness) - 1.0) / bias) / cells;
  }

  // Height and spacing where e^(rate i) equals `power`.
  INLINE Sloped at_power(Real power) const {
    Real rise = bias * (power - 1.0), sum = 1.0 + rise, inverse = 1.0 / sum;
    return {scale * log_one_plus(rise, inverse), scale * rate * bias * power * inverse};
  }
  INLINE Sloped at(Real index) const { return at_power(exponential(rate * index)); }
};

INLINE void set_face(Scratch work, int face, Real height, Real spacing) {
  work(FACE_HEIGHT, face) = height;
  work(SPACING, face) = spacing;
  if constexpr (!FUSED) work(INVERSE_SPACING, face) = 1.0 / spacing;
}

INLINE Real inverse_spacing(Scratch work, int face) {
  return FUSED ? 1.0 / work(SPACING, face) : work(INVERSE_SPACING, face);
}

// Lays a face in every `cells_per_face` cells of the map, from the floor at node `first` up to node
// `last`. Beyond the map's index `edge`, `far` cells spread out by `reach`. `volume` is the open
// part of node `first`'s cell that lies below the floor.
INLINE void lay_faces(Scratch work, Stretch stretch, int cells_per_face, int first, int last,
                      Real floor, Real volume, Scalar edge, int far, Real reach) {
  Scalar width = Scalar(cells_per_face), per_cell = Scalar(1) / Scalar(far), index = width / 2;
  Real power = exponential(stretch.rate * index), growth = square(power), below = -volume;
  stretch.rate *= width;
  for (int j = first; j < last; ++j, power *= growth, index += width) {
    Sloped face = stretch.at_power(power);
    if (index > edge) {
      Real outside = (index - edge) * per_cell;
      face.value += reach * outside * square(outside);
      face.slope += 3 * width * per_cell * reach * square(outside);
    }
    set_face(work, j, floor + face.value, face.slope);
    work(VOLUME, j) = face.value - below;
    below = face.value;
  }
}

// A node's height, from the faces on either side.
INLINE Real node_height(Scratch work, int node, int crest_node, Real crest, int last) {
  if (node == 0) return 0.0;
  if (node == crest_node) return crest;
  Real below = work(FACE_HEIGHT, node - 1), spacing = work(SPACING, node - 1);
  if (node == last) return below + 0.5 * spacing;
  return 0.5 * (below + work(FACE_HEIGHT, node)) - 0.125 * (work(SPACING, node) - spacing);
}
