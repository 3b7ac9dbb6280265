// A fluted control knob for a D-shaft. It prints upright, without supports.

diameter = 32;  // [20:60]
height = 16;    // [10:30]
flutes = 12;    // [6:24]
shaft = 6.2;    // With clearance.

$fn = 96;

module body() {
  cylinder(d1 = diameter + 6, d2 = diameter, h = 3);
  intersection() {
    cylinder(d = diameter, h = height);
    translate([0, 0, height - 2 * diameter]) sphere(r = 2 * diameter, $fn = 192);
  }
}

module grip() {
  for (angle = [0 : 360 / flutes : 359])
    rotate(angle) translate([diameter / 2 + 1.5, 0, 5.5]) {
      sphere(r = 3);
      cylinder(r = 3, h = height);
    }
}

module socket() {
  intersection() {
    cylinder(d = shaft, h = height - 4);
    translate([-shaft / 2, -shaft / 2, 0]) cube([shaft, 0.75 * shaft, height]);
  }
}

color("darkorange") difference() {
  body();
  grip();
  socket();
  translate([4, -0.6, height - 2]) cube([diameter / 2, 1.2, 3]);  // The pointer.
}
