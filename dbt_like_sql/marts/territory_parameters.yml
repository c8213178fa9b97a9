description: One row for each product that has territories, with the smoothing that did best.
unique: [product]
columns:
  product: {}
  zones: {}
  distance_function:
  decay:
  offset_distance:
  third_axis_scale: {}
  credibility_constant: {}
  credibility_power: {}
  held_out_gain: {}
